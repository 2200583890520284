"""What a notebook shows of a schedule and of a result. Only the pictures load matplotlib."""

from typing import TYPE_CHECKING

from ucmodel.case.network import Network
from ucmodel.core.text import cost_word
from ucmodel.display import markup
from ucmodel.display.network_state import network_state
from ucmodel.display.network_text import congestion_html
from ucmodel.display.schedule_text import output_text
from ucmodel.result import Result, named_parts
from ucmodel.schedule import Schedule

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def schedule_html(schedule: Schedule) -> str:
    means = ["The figures are means over the scenarios."] if schedule.scenarios else []
    return markup.fragment(markup.output_table(output_text(schedule)), markup.paragraphs(means))


def result_html(result: Result) -> str:
    parts = [markup.paragraphs(str(result).split("\n"))]
    named = named_parts(result.breakdown or {}, result.maximise)
    if costs := [(part, f"{cost:z,.2f}") for part, cost in named if cost]:
        word = cost_word(result.maximise)
        parts.append(markup.table(f"The parts of the {word}", ["part", word], costs, "<>"))
    if schedule := result.schedule:
        if result.nodal_prices is not None:
            minutes = schedule.period_minutes
            parts.append(congestion_html(result.nodal_prices, result.binding, minutes))
        parts.append(schedule_html(schedule))
    return markup.fragment(*parts)


def schedule_figure(schedule: Schedule, title: str) -> "Figure":
    from ucmodel.display.schedule_pictures import schedule_picture
    from ucmodel.display.shown import shown_figure

    return schedule_picture(shown_figure(), schedule, title)


def network_figure(
    network: Network, schedule: Schedule, result: Result, period: int | None
) -> "Figure":
    from ucmodel.display.network_drawing import network_drawing, period_to_draw
    from ucmodel.display.shown import shown_figure

    state = network_state(network, schedule, result)
    return network_drawing(state, period_to_draw(state, period), "The grid", shown_figure())
