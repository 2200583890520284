"""Builds one model after another, in memory that does not grow with their number."""

import gc
from typing import Any

from ucmodel.case.system import Case
from ucmodel.model.build import build_model
from ucmodel.model.terms import Model

SIZE_AT_ONCE = 12_000  # in unit-hours, which take about 70 MB as a model


def size_of(case: Case) -> int:
    return case.unit_hours + case.line_hours // 10


class Builder:
    """Frees the models that are done with.

    A Pyomo model is full of cycles, and it is built with Python's collector paused. Left to
    itself, that collector lets a gigabyte of old models pile up.
    """

    def __init__(self) -> None:
        self._uncollected = 0

    def build(self, case: Case, **options: Any) -> Model:
        if self._uncollected + size_of(case) > SIZE_AT_ONCE:
            gc.collect()
            self._uncollected = 0
        self._uncollected += size_of(case)
        return build_model(case, **options)
