"""Whether a model still says just what `build_model` made of its case."""

import pyomo.environ as pyo

from ucmodel.declaring.on_demand import LazyConstraint
from ucmodel.declaring.tags import DeclaredRows, rows_of
from ucmodel.model.declared import (
    are_same,
    data_of,
    declaring_blocks,
    has_other_members,
    settings_of,
)
from ucmodel.model.terms import Model


def is_edited(block: Model) -> bool:
    """The user's own rules and parts count as edits, and so does a larger model around it."""
    told = block.description
    if told.users_names or told.has_users_parts or block.model() is not block:
        return True
    return any(map(_has_changed, declaring_blocks(block)))


def _has_changed(block: Model) -> bool:
    parts = {n: part for n, part in block.component_map().items() if part.ctype is not pyo.Suffix}
    if not block.active or parts.keys() != block.declared.keys():
        return True
    for name, declared in block.declared.items():
        if isinstance(parts[name], LazyConstraint):  # whose changes are among the settings
            continue
        if isinstance(declared, DeclaredRows):
            rows = declared.survivors(parts[name])
            if len(rows_of(parts[name])) != len(rows):
                return True
            if any(row is None or not row.active for row in rows):
                return True
        elif parts[name] is not declared:
            return True
    if any(has_other_members(block, name) for name in block.declared):
        return True
    is_same = are_same(settings_of(block), block.declared_settings)
    return not is_same or data_of(block) != block.declared_data
