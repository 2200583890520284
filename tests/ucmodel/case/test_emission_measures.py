"""The units of measure in the titles of emission columns."""

import pandas as pd
import pytest

from ucmodel import CaseError, load_case

ROW = {"unit": "G", "Pmin": 100, "Pmax": 400, "c2": 0.002, "c1": 8, "c0": 300}


def emissions(title):
    tables = {"units": pd.DataFrame([ROW | {title: 0.5}]), "load": pd.DataFrame({"demand": [300]})}
    return load_case(tables, dispatch_only=True).thermal_generators["G"].emissions


@pytest.mark.parametrize("measure", ["t/MWh", "kg/MWh", "lb CO2 per MWh", "ton/h", "NOx"])
def test_any_mass_is_taken_as_it_stands(measure):
    assert emissions(f"emission_linear ({measure})").linear == 0.5


@pytest.mark.parametrize("term", ["quadratic", "linear"])
@pytest.mark.parametrize("measure", ["kg/kWh", "t per GWh", "lb/MMBtu", "kg/GJ", "t/p.u."])
def test_a_rate_that_is_not_by_the_mw_is_refused(term, measure):
    with pytest.raises(CaseError, match=rf"emission_{term} .* must be in mass/MW"):
        emissions(f"emission_{term} ({measure})")
