"""The hash that tells whether two runs had the same case."""

import json
from collections.abc import Mapping
from typing import Any

from ucmodel.case.system import Case
from ucmodel.model.formulation import DEFAULT_FORMULATION, FORMULATIONS, PARTS, Formulation
from ucmodel.model.options import users_rules
from ucmodel.wind.scenarios import Scenarios
from validation.common.disk import digest


def own_parts(options: Mapping[str, Any]) -> dict[str, Any]:
    """The functions among these arguments of `build_model`: parts by role, and then rules.

    A campaign adds the classes of the user's kinds of device, under `devices`.
    """
    formulation = options.get("formulation")
    parts = {role: part for role in PARTS if callable(part := getattr(formulation, role, None))}
    parts |= {f"rule {n}": r for n, r in enumerate(users_rules(options.get("rules", ())))}
    return parts | {f"device {n}": record for n, record in enumerate(options.get("devices", ()))}


def case_hash(case: Case, options: Mapping[str, Any]) -> str:
    """Of its figures and its model's options. Leaving out defaults keeps it stable."""

    def plain(value: Any) -> Any:
        if isinstance(value, Scenarios):
            available = {w: mw.round(6).tolist() for w, mw in value.available.items()}
            return [value.weights.round(9).tolist(), available]
        return repr(value)

    # The repr of a function holds an address, and `parts_hash` covers the code.
    options = {name: value for name, value in options.items() if name != "rules"}
    if parts := own_parts(options):
        formulation = vars(options["formulation"]) | dict.fromkeys(parts)
        options = {**options, "formulation": formulation}
    figures = case.model_dump(exclude_defaults=True, exclude={"name"})
    return digest(json.dumps(figures | dict(sorted(options.items())), default=plain))


def model_hash(case: Case, options: Mapping[str, Any]) -> str:
    """`case_hash`, with only those arguments of `build_model` that differ from their defaults."""
    formulation = options.get("formulation", DEFAULT_FORMULATION)
    if not isinstance(formulation, Formulation):
        formulation = Formulation.named(formulation)
    names = (name for name, preset in FORMULATIONS.items() if preset == formulation)
    options = {**options, "formulation": next(names, formulation)}
    defaults = {"formulation": DEFAULT_FORMULATION, "linear": False}
    return case_hash(case, {name: it for name, it in options.items() if it != defaults.get(name)})
