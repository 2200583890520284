"""The binaries that say on which side of a prohibited zone, or of a bend, an output lies."""

from typing import NamedTuple

import numpy as np

from ucmodel.compile.compiler import Compiled
from ucmodel.core.arrays import Floats, Indices
from ucmodel.model.nonconvex import ABOVE_ZONE, PAST_BEND


class Sides(NamedTuple):
    """Each is 1 if the output in its `power` column lies above its `level`."""

    columns: Indices
    power: Indices
    level: Floats

    def values(self, x: Floats) -> Floats:
        return (x[self.power] > self.level).astype(float)


def find_sides(compiled: Compiled) -> Sides:
    layout, figures = compiled.layout, compiled.figures
    units = list(figures.units.values())
    columns = np.flatnonzero(layout.columns_of([ABOVE_ZONE, PAST_BEND]))
    is_zone = layout.columns_of([ABOVE_ZONE])
    power, level = [], []
    for column, g in zip(columns, layout.column_unit[columns], strict=True):
        binary = compiled.variables[column]
        name, k, period = binary.index()
        power.append(compiled.reader.column(binary.parent_block().power[name, period]))
        level.append(np.mean(units[g].zones[k]) if is_zone[column] else figures.excesses[g].mw[k])
    return Sides(columns, np.array(power, np.int64), np.array(level, float))
