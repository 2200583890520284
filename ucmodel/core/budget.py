"""Counted work, which stands in for time so that a seed gives one result."""


class WorkBudget:
    """Work in nominal seconds. It is counted and not timed, so that a seed gives one result."""

    def __init__(self, most: float, patience: float) -> None:
        self._most, self._patience = most, patience
        self._done = self._at_last_gain = 0.0

    def spend(self, work: float, gained: bool) -> None:
        self._done += work
        if gained:
            self._at_last_gain = self._done

    @property
    def remains(self) -> bool:
        return self._done < min(self._most, self._at_last_gain + self._patience)
