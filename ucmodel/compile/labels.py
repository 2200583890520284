"""What results and messages call the units, periods and scenarios of a model."""

from dataclasses import dataclass

from ucmodel.compile.layout import Layout
from ucmodel.core.text import period_word
from ucmodel.model.terms import Model
from ucmodel.wind.scenarios import Scenarios


@dataclass(frozen=True)
class Labels:
    """The names are in the order of the layout's tables."""

    units: list[str]
    renewables: list[str]
    period_minutes: int
    timestamps: tuple[str, ...] | None
    scenarios: Scenarios | None
    notes: tuple[str, ...]  # on what the model leaves out

    @property
    def period_word(self) -> str:
        return period_word(self.period_minutes)


def read_labels(blocks: list[Model], layout: Layout) -> Labels:
    networks = [block.case.network for block in blocks if block.case.network]
    return Labels(
        units=[device.name for device in layout.devices if device.kind == "unit"],
        renewables=[device.name for device in layout.devices if device.kind == "renewable"],
        period_minutes=blocks[0].case.period_minutes,
        timestamps=blocks[0].case.timestamps,
        scenarios=blocks[0].scenarios,
        notes=tuple(note for network in networks for note in network.notes),
    )


def qualified(name: str, block: Model, blocks: list[Model]) -> str:
    """A name in a result. It carries its block's name only if there are several blocks."""
    return f"{block.name}.{name}" if len(blocks) > 1 else name
