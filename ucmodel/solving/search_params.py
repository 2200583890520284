"""The choices of column generation and of the large neighbourhood search."""

from ucmodel.core.params import Count, Params, PositiveCount, Share


class RowSearchParams(Params):
    """Both solvers search the rows. `heuristics.SearchParams` extends this, with each reason."""

    pricing_rounds: PositiveCount = 200
    pricing_gap: Share = 1e-5
    subgradient_periods: Count = 60

    free_cells: PositiveCount = 150
    dive_paths: PositiveCount = 4
    patience_steps: PositiveCount = 20
    worthwhile_gain: Share = 2e-5
    restart_cells: PositiveCount = 100
    marginal_units: Count = 10
    free_integers: Count = 100

    whole_dive_cells: Count = 100
    whole_dispatch_cells: Count = 1000


DEFAULT_ROW_PARAMS = RowSearchParams()
