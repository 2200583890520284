"""What a model says about itself: its periods, buses and devices, and what its components mean."""

from dataclasses import dataclass
from typing import NamedTuple

from ucmodel.declaring.tags import Family, Quantity


class DeviceEntry(NamedTuple):
    """Something that is attached to a bus."""

    kind: str
    name: str
    bus: str


@dataclass(frozen=True)
class Description:
    """What `build_model` declared. A model holds it as `description`.

    Attributes
    ----------
    periods, period_minutes : int
        The number of periods, and the length of each.
    buses : tuple of str
        The places at which supply must meet demand. A case without a network has one, ``system``.
    devices : tuple of DeviceEntry
        The kind, the name and the bus of each.
    quantities : dict of str to Quantity
        The families of variables, by name.
    families : dict of str to Family
        The families of constraints, by name.
    users_names : frozenset of str
        The components that the user's own parts and rules declared.
    has_users_parts : bool
        Whether a part of the user's stands in for one of the formulation's.
    lines, contingencies : tuple of str
        The lines, and those whose loss is withstood.
    """

    periods: int
    period_minutes: int
    buses: tuple[str, ...]
    devices: tuple[DeviceEntry, ...]
    quantities: dict[str, Quantity]
    families: dict[str, Family]
    users_names: frozenset[str]
    has_users_parts: bool
    lines: tuple[str, ...] = ()
    contingencies: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "\n".join(f"{name}: {family.meaning}." for name, family in self.families.items())
