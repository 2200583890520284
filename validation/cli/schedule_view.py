"""A small schedule as a table for the terminal."""

from ucmodel.display.schedule_text import output_text
from ucmodel.schedule import Schedule
from validation.common.text import printable, table

_MOST_NAMES, _MOST_HOURS = 24, 48


def schedule_view(schedule: Schedule, width: int) -> str | None:
    """A row for each hour, or None if the schedule is too large.

    Units that do not fit in the width go on in a second table.
    """
    hours, units = schedule.dispatch.shape
    if hours > _MOST_HOURS or units + schedule.renewables.shape[1] > _MOST_NAMES:
        return None
    output = output_text(schedule)
    first = [output.index.name, *(printable(str(label)) for label in output.index)]
    parts, used = [[first]], max(map(len, first))
    for name, cells in output.items():
        column = [printable(str(name)), *cells]
        needed = 2 + max(map(len, column))
        if used + needed > width:
            parts.append([first])
            used = max(map(len, first))
        parts[-1].append(column)
        if (used := used + needed) > width or len(parts) > 2:
            return None
    title = "Mean output over the scenarios" if schedule.scenarios else "Output"
    tables = (table(list(zip(*part, strict=True)), ">" * len(part)) for part in parts)
    return f"{title} in MW (a dot: the unit is off)\n" + "\n\n".join(tables)
