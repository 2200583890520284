"""The choices that steer a search, each with its reason."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from ucmodel.core.params import Amount, Count, Share
from ucmodel.solving.search_params import RowSearchParams

Population = Annotated[int, Field(ge=2)]
BeamWidth = Annotated[int, Field(ge=1, le=10_000)]


class SearchParams(RowSearchParams):
    """The parameters of a heuristic, given as ``params=``. No choice of them makes a result wrong.

    A *cell* is one unit in one period.

    Parameters
    ----------
    path : {"auto", "annealing", "rows"}
        By default, the fastest path that understands the model. The other two serve any model.
    pricing_rounds : int
        The most rounds of column generation, since the last ones hardly move the prices.
    pricing_gap : float
        The relative gap at which it ends. Prices only guide the search, so they need no more.
    subgradient_periods : int
        Beyond so many periods, subgradient steps come first, since the master alone is too slow.
    quick_lp_nonzeros : int
        Below so many non-zeros the whole LP is quick, so it gives the bound and is checked first.
    first_population, largest_population : int
        The kernels' first population is small, for a good schedule soon. Each next one is twice
        as large, up to the largest, for a better one later.
    children : int
        For each member of a population: enough for its members to become alike.
    crossing_width : int
        The beam that crosses two schedules. It can be narrow, since they differ in few cells.
    anchor_width : int
        The beam that dispatches a best schedule on anchors. It is wide, since few schedules get it.
    free_cells : int
        The cells that a window frees at first, so few that a dive is quick. More are freed while
        the steps have no hope.
    dive_paths : int
        The paths that a window's dive may follow. Later ones pay less than a new step does.
    patience_steps : int
        The steps without a worthwhile gain after which a descent ends, to make room for a restart.
    worthwhile_gain : float
        A smaller relative gain is kept, but is too small to prolong the search for.
    restart_cells : int
        The cells that a restart frees beside the mix's fractions, so that it ends somewhere else.
    marginal_units : int
        The units that may raise their output in a step on a large model. As many may lower it.
        The others seldom would.
    free_integers : int
        About so many of your own integers are freed in a step, beside those that it touches. With
        many more, a dive seldom ends well.
    whole_dive_cells : int
        Up to so many cells, the search opens with two dives over all of them, which cost little.
    annealing_cells : int
        Up to so many cells, a model with ramps is annealed, since its LP guides a dive poorly.
    longer_search_cells : int
        Up to so many cells, a model can afford a longer search if it ends above `weak_gap`.
    whole_dispatch_cells : int
        Up to so many cells, the LP is so quick that each step dispatches all outputs again.
    weak_gap, congested_gap : float
        The proven gaps above which a small model, or a larger one with full lines, is searched for
        longer. Such a gap shows a weak LP, under which dives need more tries.
    extra_effort : float
        The work of that longer search, as a multiple of the usual work. With 0 there is none.

    Raises
    ------
    CaseError
        If a name is unknown or a value is bad.

    Examples
    --------
    >>> import heuristics, ucmodel
    >>> model = ucmodel.build_model(ucmodel.load_case("kazarlis10"))
    >>> params = heuristics.SearchParams(path="rows", free_cells=60)
    >>> heuristics.solve(model, effort=0.05, params=params).path.name
    'rows'
    """

    path: Literal["auto", "annealing", "rows"] = "auto"
    quick_lp_nonzeros: Count = 20_000

    first_population: Population = 8
    largest_population: Population = 64
    children: Count = 5
    crossing_width: BeamWidth = 32
    anchor_width: BeamWidth = 2000

    annealing_cells: Count = 300
    longer_search_cells: Count = 300
    weak_gap: Share = 0.02
    congested_gap: Share = 0.003
    extra_effort: Amount = 3.5


DEFAULT_PARAMS = SearchParams()


def changes(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of these parameters that differ from their defaults."""
    defaults = DEFAULT_PARAMS.to_dict()
    return {name: value for name, value in values.items() if value != defaults.get(name)}


def listed_changes(values: Mapping[str, Any]) -> str:
    """The same for a reader, or nothing."""
    return " and ".join(f"{name} = {value}" for name, value in changes(values).items())
