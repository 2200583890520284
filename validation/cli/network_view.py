"""The prices and the binding lines of a network, in brief, for the terminal."""

from ucmodel.case.network import Network
from ucmodel.display.network_text import binding_cells, binding_headings, price_range
from ucmodel.result import Result
from validation.common.case_summary import network_in_words
from validation.common.text import table

_MOST_ROWS = 8


def network_view(network: Network, result: Result, period_minutes: int) -> str:
    lines = [f"On {network_in_words(network)}:"]
    if result.nodal_prices is None:
        return f"{lines[0]}\nThere are no prices, so it is not known which lines bind."
    lines.append(price_range(result.nodal_prices, period_minutes))
    if not (cells := binding_cells(result.binding)):
        return "\n".join([*lines, "No line binds."])
    lines.append(table([binding_headings(period_minutes), *cells[:_MOST_ROWS]], "<<<>"))
    if (more := len(cells) - _MOST_ROWS) > 0:
        lines.append(f"and {more:,} more, which --out writes to binding.csv")
    return "\n".join(lines)
