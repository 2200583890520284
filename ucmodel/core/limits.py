"""The most that is read or built. Past these, a refusal is kinder than hours of swapping."""

from ucmodel.core.errors import CaseError

FILE_BYTES = 100_000_000  # for a workbook, unpacked
# A packed text of this size, or less, may unpack to so much. A larger one may in proportion.
PACKED_SIZE, PACKED_BYTES, PACKED_VALUES = 50_000, 5_000_000, 250_000
TABLE_CELLS = 5_000_000  # and in all the arrays of a file
ARRAYS = 200_000  # in a .mat file, with those in its cells and structs
SHEETS = 1000
NESTING = 32
KEY_BYTES = 200  # in JSON that has as many values as a packed text may; with fewer, more
FAULTS = 50_000  # that are listed
UNITS = 20_000
HOURS = 8784  # a leap year
SCENARIOS = 1000  # in a model
SCENARIOS_DRAWN = 5000  # before they are reduced
SAMPLES = 1_000_000
UNIT_HOURS = 2_000_000  # counted once for each scenario
TERMS = 50_000_000  # unit-hours, each times the hours and points that its rows span
POINTS = 1000  # of a fuel curve, and likewise prohibited zones and tiers of a start
PRODUCTS = 8  # of reserve, since each set of them may need a row
BUSES = 20_000
LINES = 30_000
LINE_PAIRS = 50_000_000  # of a line and a contingency, for each of which a factor is held
LINE_HOURS = 10_000_000  # with those of the buses, and counted once for each scenario
ROWS_WRITTEN = 2_000_000  # of a family of lines' limits, if another solver asks for all of them
VALVE_POINTS = 100  # of a unit
MEGAWATTS = 1e9
COST = 1e18  # HiGHS takes a little more for infinity


def too_many(what: str, count: int, limit: int) -> list[str]:
    """Return the fault if the count is over the limit, as a list that is otherwise empty."""
    return [f"{count:,} {what} are more than the limit of {limit:,}"] if count > limit else []


def hold(place: str, what: str, count: int, limit: int) -> None:
    """Raise a `CaseError` if the count is over the limit."""
    for fault in too_many(what, count, limit):
        raise CaseError.at(place, fault)
