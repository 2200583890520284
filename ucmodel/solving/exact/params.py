"""`ExactParams`."""

from typing import Annotated

from pydantic import Field

from ucmodel.core.params import Amount, Count, Params, Share
from ucmodel.solving.exact.milp import CHILD_PROCESS_SIZE, HIGHS_RESTART_SIZE


class ExactParams(Params):
    """The choices of the exact solve. They change how long a proof takes, and never what it means.

    A size counts the non-zeros of the matrix. A size of 0 forces its step on any model.

    Attributes
    ----------
    head_start_size : int
        From this size, the solve begins with a decomposition by units, since HiGHS alone needs
        minutes for a good schedule.
    search_first_size : int
        Above this size, the head start's search runs before HiGHS and not beside it, since HiGHS
        has nothing to show for minutes.
    child_process_size : int
        From this size, a MILP of the whole model runs in a child process, since HiGHS can overrun
        its time limit by minutes. Only then can the search run beside it, or the solve restart it.
    highs_restart_size : int
        From this size, HiGHS may restart its own search. Below it, that costs more than it saves.
    presolve_size : int
        From this size, HiGHS presolves even where narrow limits could mislead it, since it would
        be too slow otherwise.
    fourier_motzkin : bool
        Whether HiGHS's presolve may use that rule, which can take minutes on a real system.
    capacity_rows : bool
        Whether each period gains a knapsack row on the commitments, from which HiGHS cuts.
    available_power : bool
        Whether a model with ramps is stated in output plus offer, which gives stronger cuts.
    rough_gap : float
        The gap of the first MILP under curved costs, whose estimates are too coarse for less.
    screening_share : float
        The share of the time in which LPs may look for the lines' limits that bind. A row costs an
        LP a few pivots, and a MILP a new search. Without a time limit, they look to the end.
    restart_on_broken_limit : bool
        Whether HiGHS starts again once it holds a schedule that breaks a line's limit, and that is
        so cheap that its bound could never close the gap.
    merge_ripples : bool
        Whether units with one rippled curve share their chords, which removes their symmetry.
    commit_first : bool
        Whether a first schedule under ripples is committed on the curves' convex hulls, since HiGHS
        takes long to find any.
    separate_periods : bool
        Whether periods that no row links get a MILP each under ripples, since HiGHS would search
        the product of their trees.
    branching_window : int
        The head start branches on the largest fractional units of a network, and judges its gain
        over so many branches, since a single one may gain nothing. With 0 it does not branch.
    branching_gain : float
        The share of the remaining gap that those branches must close, or HiGHS will do better.
    fix_by_reduced_costs : bool
        Whether the head start rules out the starts and stops that cost more than the gap, which
        gives HiGHS a smaller model.
    restart_switches : int
        HiGHS loses its tree when it starts again. So a better schedule must put so many starts and
        stops in reach of the fixing, beyond one and a half times those of the last time.
    search_effort : float
        A factor on the work of the head start's search. At 1, its first round does as much as the
        heuristic's.

    Examples
    --------
    >>> import ucmodel
    >>> model = ucmodel.build_model(ucmodel.load_case("grid6"))
    >>> params = ucmodel.ExactParams(head_start_size=0)
    >>> ucmodel.solve_exact(model, gap=0.01, params=params).path.name
    'head start'
    """

    head_start_size: Count = 60_000
    search_first_size: Count = 1_500_000
    child_process_size: Count = CHILD_PROCESS_SIZE
    highs_restart_size: Count = HIGHS_RESTART_SIZE
    presolve_size: Count = 60_000
    fourier_motzkin: bool = False

    capacity_rows: bool = True
    available_power: bool = True
    rough_gap: Share = 1e-4
    screening_share: Share = 0.3
    restart_on_broken_limit: bool = True

    merge_ripples: bool = True
    commit_first: bool = True
    separate_periods: bool = True

    branching_window: Annotated[int, Field(ge=0, le=1_000_000)] = 6
    branching_gain: Amount = 0.2
    fix_by_reduced_costs: bool = True
    restart_switches: Count = 200
    search_effort: Annotated[float, Field(gt=0)] = 1.0
