"""Unit commitment, declared once as a Pyomo model, and its exact solve."""

from typing import TYPE_CHECKING

from ucmodel.core.lazy import on_first_use

if TYPE_CHECKING:
    from ucmodel.case.system import Case
    from ucmodel.core.errors import CaseError, DataWarning, UnsupportedModelError
    from ucmodel.core.interrupts import Interrupted
    from ucmodel.declaring.tags import Family, Quantity
    from ucmodel.devices.device import Device
    from ucmodel.io.load import load_case
    from ucmodel.model.build import build_model
    from ucmodel.model.formulation import Formulation
    from ucmodel.result import Result
    from ucmodel.rolling.roll import roll
    from ucmodel.schedule import Schedule
    from ucmodel.solving.exact.params import ExactParams
    from ucmodel.solving.exact.solve import solve_exact

__version__ = "0.3.0"  # raise it when a method changes: campaigns tell trials apart by it

__all__ = [
    "Case",
    "CaseError",
    "DataWarning",
    "Device",
    "ExactParams",
    "Family",
    "Formulation",
    "Interrupted",
    "Quantity",
    "Result",
    "Schedule",
    "UnsupportedModelError",
    "build_model",
    "load_case",
    "roll",
    "solve_exact",
]

__getattr__, __dir__ = on_first_use(
    __name__,
    {
        "ucmodel.case.system": ["Case", "Device"],
        "ucmodel.core.errors": ["CaseError", "DataWarning", "UnsupportedModelError"],
        "ucmodel.core.interrupts": ["Interrupted"],
        "ucmodel.solving.exact.params": ["ExactParams"],
        "ucmodel.solving.exact.solve": ["solve_exact"],
        "ucmodel.io.load": ["load_case"],
        "ucmodel.model.build": ["build_model"],
        "ucmodel.declaring.tags": ["Family", "Quantity"],
        "ucmodel.model.formulation": ["Formulation"],
        "ucmodel.result": ["Result"],
        "ucmodel.schedule": ["Schedule"],
        "ucmodel.rolling.roll": ["roll"],
    },
)
