"""Finds the row and the column of everything that a model's description lists."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

import numpy as np

from ucmodel.compile.labels import qualified
from ucmodel.compile.layout import NO_OWNER, NO_ROW, UNTAGGED, Layout, Outline
from ucmodel.core.arrays import Indices, Mask
from ucmodel.core.errors import UnsupportedModelError
from ucmodel.declaring.tags import DeclaredRows, Family, Quantity, Tag, rows_of, tag_of
from ucmodel.devices.renewables import RENEWABLE_POWER
from ucmodel.devices.soft_rules import UNSERVED
from ucmodel.model.declared import declared_variables, declaring_blocks, stages_of
from ucmodel.model.description import DeviceEntry
from ucmodel.model.network import LINE_LIMIT
from ucmodel.model.parts.output import POWER, RESERVE_OFFER
from ucmodel.model.parts.status import ON, START, STOP
from ucmodel.model.reserve_products import PRODUCT_RESERVE
from ucmodel.model.system import BALANCE, RESERVE, WIND_RESERVE
from ucmodel.model.terms import Model


def find_layout(
    blocks: list[Model],
    constraints: list[Any],
    column_by_id: dict[int, int],
    integer: Mask,
    outline: Outline,
) -> Layout:
    locator = _Locator(blocks, constraints, column_by_id)
    scenarios = blocks[0].scenarios
    [on], [start], [stop] = map(locator.columns, (ON, START, STOP))
    devices = [d._replace(name=qualified(d.name, b, blocks)) for b, d in locator.devices]
    _refuse_namesakes(devices)
    return Layout(
        devices=devices,
        outline=outline,
        n_blocks=len(blocks),
        probabilities=None if scenarios is None else scenarios.weights,
        has_users_parts=any(block.description.has_users_parts for block in blocks),
        on=on,
        start=start,
        stop=stop,
        power=locator.columns(POWER),
        offer=locator.columns(RESERVE_OFFER),
        renewable=locator.columns(RENEWABLE_POWER),
        unserved=locator.columns(UNSERVED).reshape(-1, on.shape[1]),
        reported=locator.reported(),
        relaxed=~integer[on],
        product_families=(PRODUCT_RESERVE,),
        line_family=LINE_LIMIT if any(block.case.network for block in blocks) else None,
        **locator.column_tags(),
        **locator.row_tags(),
    )


def _refuse_namesakes(devices: list[DeviceEntry]) -> None:
    """A block's name and a device's are joined by a dot, which either may hold too."""
    for (kind, name), count in Counter((d.kind, d.name) for d in devices).items():
        if count > 1:
            raise UnsupportedModelError(
                f"two blocks have a {kind} that a result would call {name}; rename one"
            )


class _Locator:
    def __init__(
        self, blocks: list[Model], constraints: list[Any], column_by_id: dict[int, int]
    ) -> None:
        self._blocks, self._column_by_id = blocks, column_by_id
        self._row_by_id = {id(constraint): row for row, constraint in enumerate(constraints)}
        self._periods = range(1, blocks[0].description.periods + 1)
        listed = ((block, device) for block in blocks for device in block.description.devices)
        self.devices = sorted(listed, key=lambda pair: pair[1].kind != "unit")

    def columns(self, quantity: Quantity) -> Indices:
        """Scenarios by devices by periods. What all the scenarios share counts as one."""
        tables = []
        for block in self._blocks:
            stages = [
                self._series(stage, quantity)
                for stage in declaring_blocks(block)
                if tag_of(stage.declared.get(quantity.name)) == quantity
            ]
            if stages:
                tables.append(stages)
        return np.concatenate(tables, axis=1) if tables else np.empty(0, np.int64)

    def reported(self) -> dict[str, tuple[list[str], Indices]]:
        found: dict[Quantity, list[str]] = {}
        for block in self._blocks:
            for quantity in block.description.quantities.values():
                if quantity.is_reported:
                    [*owners, _] = quantity.usual_index(block)
                    names = owners[0] if owners else ["system"]
                    found.setdefault(quantity, []).extend(
                        qualified(n, block, self._blocks) for n in names
                    )
        # The devices' tables come first, and then those of the places.
        in_order = sorted(found, key=lambda quantity: quantity.owner in ("system", "bus", "line"))
        return {quantity.name: (found[quantity], self.columns(quantity)) for quantity in in_order}

    def column_tags(self) -> dict[str, Any]:
        numbers: dict[Quantity, int] = {}
        quantity, device = np.full((2, len(self._column_by_id)), UNTAGGED)
        for block in self._blocks:
            for variable in declared_variables(block):
                if tag := tag_of(variable):
                    members = dict(variable.items())
                    places = [self._column_by_id[id(member)] for member in members.values()]
                    quantity[places] = numbers.setdefault(tag, len(numbers))
                    device[places] = self._owners(block, tag, members)
        return {"quantities": tuple(numbers), "column_quantity": quantity, "column_device": device}

    def row_tags(self) -> dict[str, Any]:
        numbers: dict[Family, int] = {}
        family, device = np.full((2, len(self._row_by_id)), UNTAGGED)
        standard, rewritten = np.zeros((2, len(family)), bool)
        suspended = set()
        for block, name, declared, survivors in self._declared_rows():
            rows = self._rows(survivors)
            owners = self._owners(block, declared.tag, declared.indices)
            is_kept = rows != NO_ROW
            lacking = np.setdiff1d(owners[~is_kept], [NO_OWNER]).tolist()
            suspended |= {(declared.tag, owner) for owner in lacking}
            rows, owners = rows[is_kept], owners[is_kept]
            family[rows] = numbers.setdefault(declared.tag, len(numbers))
            device[rows] = owners
            if name not in block.description.users_names:
                standard[rows] = ~np.isin(owners, [*lacking, NO_OWNER])
        tables = {tag.name: self._system_rows(tag) for tag in (BALANCE, RESERVE, WIND_RESERVE)}
        for tag in (BALANCE, RESERVE):  # a rewritten one is still the system's, and keeps its price
            table = tables[tag.name]
            rows = table[table != NO_ROW]
            rewritten[rows] = family[rows] == UNTAGGED
            family[rows] = numbers[tag]
        wind_reserve = tables[WIND_RESERVE.name]
        wind_reserve[family[wind_reserve] == UNTAGGED] = NO_ROW  # a rewritten one is the user's
        return tables | {
            "families": tuple(numbers),
            "row_family": family,
            "row_device": device,
            "standard_rows": standard,
            "rewritten_rows": rewritten,
            "suspended": frozenset(suspended),
        }

    def _declared_rows(self) -> Iterator[tuple[Model, str, DeclaredRows, list[Any]]]:
        """Each family's block, name and record, and the rows that still read as declared."""
        for block in self._blocks:
            for stage in declaring_blocks(block):
                for name, declared in stage.declared.items():
                    if isinstance(declared, DeclaredRows):
                        yield block, name, declared, declared.survivors(stage.component(name))

    def _series(self, block: Model, quantity: Quantity) -> Indices:
        variable = block.component(quantity.name)
        found = [self._column_by_id[id(variable[i])] for i in product(*quantity.usual_index(block))]
        return np.array(found, np.int64).reshape(-1, len(self._periods))

    def _system_rows(self, family: Family) -> Indices:
        stages = (stage for block in self._blocks for stage in stages_of(block))
        tables = (
            rows_of(s.component(family.name)) if family.name in s.declared else {} for s in stages
        )
        return np.array([self._rows(map(table.get, self._periods)) for table in tables])

    def _rows(self, constraints: Iterable[Any]) -> Indices:
        return np.array([self._row_by_id.get(id(row), NO_ROW) for row in constraints], np.int64)

    def _owners(self, block: Model, tag: Tag, indices: Iterable[Any]) -> Indices:
        devices = enumerate(self.devices)
        number = {d.name: n for n, (b, d) in devices if b is block and d.kind == tag.owner}
        return np.array([number.get(tag.device_of(i), NO_OWNER) for i in indices], np.int64)
