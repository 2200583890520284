"""The variables that a user has added to a model, as a result holds them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from ucmodel.core.arrays import Floats, Indices
from ucmodel.declaring.blocks import Model
from ucmodel.declaring.tags import tag_of
from ucmodel.model.declared import declaring_blocks
from ucmodel.stored import Values

_NO_COLUMN = -1


class UsersVariable(NamedTuple):
    """One indexed or scalar variable."""

    indices: list[Any]
    columns: Indices
    held: Floats  # the values of the members that no row or objective uses: NaN unless fixed

    def at(self, values: Floats, periods: int) -> Values:
        """From the columns' values, in the user's units."""
        found = np.where(self.columns == _NO_COLUMN, self.held, values[self.columns]) + 0.0
        if self.indices == [None]:
            return float(found[0])
        hours, by_index = range(1, periods + 1), dict(zip(self.indices, found, strict=True))
        by_period = pd.RangeIndex(1, periods + 1, name="hour")
        if by_index.keys() == set(hours):
            return pd.Series([by_index[t] for t in hours], by_period)
        names = dict.fromkeys(index[0] for index in by_index if isinstance(index, tuple))
        if names and by_index.keys() == {(name, t) for name in names for t in hours}:
            return pd.DataFrame({n: [by_index[n, t] for t in hours] for n in names}, by_period)
        return pd.Series(found, pd.Index(self.indices))


def read_users_variables(
    blocks: list[Model], column_by_id: dict[int, int]
) -> dict[str, UsersVariable]:
    """By name. A quantity of a device or a rule counts too, unless it is reported."""
    built_in = {
        id(component)
        for block in blocks
        for each in declaring_blocks(block)
        for name, component in each.declared.items()
        if tag_of(component) and not _is_the_users(name, tag_of(component), block)
    }
    found = {}
    for variable in blocks[0].model().component_objects(pyo.Var, active=True):
        is_reported = getattr(tag_of(variable), "is_reported", False)
        if not (id(variable) in built_in or is_reported or variable.is_reference()):
            members = list(variable.values())
            columns = np.array([column_by_id.get(id(x), _NO_COLUMN) for x in members], np.int64)
            held = np.array([x.value if x.fixed else np.nan for x in members], float)
            found[variable.name] = UsersVariable(list(variable.keys()), columns, held)
    return found


def _is_the_users(name: str, tag: Any, block: Model) -> bool:
    users_kinds = {kind.name for kind in block.case.kinds if not kind.is_built_in}
    return name in block.description.users_names or tag.owner in users_kinds
