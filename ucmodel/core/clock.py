"""The clock of one call, shared by all of its stages."""

import copy
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real

from ucmodel.core.errors import CaseError

DEFAULT_TIME_LIMIT = 300.0  # of a solve that goes on until it has a proof


class OutOfTime(Exception):
    """Unwinds a stage that has nothing to show if it is cut short."""


class Clock:
    """Runs from its creation, with `spent` seconds already on it."""

    def __init__(self, limit: float | None = None, spent: float = 0.0) -> None:
        if limit is not None and not (isinstance(limit, Real) and limit > 0):
            raise CaseError(f"the time limit must be a positive number of seconds, not {limit!r}")
        self.limit = math.inf if limit is None else limit
        self.wanted_by = math.inf  # an earlier limit, for a search that has a schedule by then
        self._started = [time.perf_counter() - spent]  # shared with the clocks made from this one

    @property
    def elapsed(self) -> float:
        """The seconds that have been spent."""
        return time.perf_counter() - self._started[0]

    @property
    def remaining(self) -> float:
        """The seconds that are left before the limit."""
        return max(0.0, self.limit - self.elapsed)

    @property
    def expired(self) -> bool:
        return self.elapsed >= self.limit

    def check(self) -> None:
        """Raise `OutOfTime` if the limit has passed."""
        if self.expired:
            raise OutOfTime

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For work that is done once for each installation, and is no part of a solve."""
        spent = self.elapsed
        yield
        self._started[0] += self.elapsed - spent

    def shifted(self, seconds: float) -> "Clock":
        """The same clock, with its limit that much later."""
        other = copy.copy(self)
        other.limit += seconds
        return other

    def within(self, seconds: float) -> "Clock":
        """The same clock, ending so many seconds from now at the latest."""
        other = self.shifted(0)
        other.limit = min(self.limit, self.elapsed + seconds)
        return other

    def hurried(self, fraction: float) -> "Clock":
        """The same clock, with an answer wanted after this fraction of the time that remains."""
        other = self.shifted(0)
        other.wanted_by = self.share(fraction).limit
        return other

    def share(self, fraction: float) -> "Clock":
        """The same clock, ending after this fraction of the time that remains."""
        if math.isinf(self.limit):
            return self
        return self.shifted(-(1 - fraction) * self.remaining)
