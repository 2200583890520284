"""One trial of a campaign, and the places where it can run."""

import platform
import threading
from collections.abc import Generator, Sequence
from importlib.metadata import version
from typing import Any, NamedTuple

from heuristics import solver
from heuristics.settings import Settings
from heuristics.shipping import pack, run_packed
from ucmodel import __version__
from ucmodel.case.system import Case
from ucmodel.core.clock import Clock
from ucmodel.core.errors import CaseError
from ucmodel.model.build import build_model
from ucmodel.model.terms import Model
from ucmodel.solving.exact import solve as exact
from validation.campaigns.store import StoredTrial

_PACKAGES = ("pyomo", "highspy", "numpy", "numba", "scipy")
_ONE_AT_A_TIME = threading.Lock()  # a cluster's worker has threads, and Pyomo is not made for them


class Entry(NamedTuple):
    """A case of a campaign, with its arguments for `build_model`."""

    case: Case
    options: dict[str, Any]

    def build(self) -> Model:
        return build_model(self.case, **self.options)


class Job(NamedTuple):
    """One solve of a campaign, with all that a worker needs to run it."""

    blank: StoredTrial  # all that is known before it runs
    entry: Entry
    settings: Settings | None  # None for the exact solve


def run_job(job: Job) -> StoredTrial:
    limit, gap = (job.blank.options.get(name) for name in ("time_limit", "gap"))
    with _ONE_AT_A_TIME:
        if job.settings is None:
            clock = Clock(limit or exact.DEFAULT_TIME_LIMIT)
            result = exact.solve_within(clock, job.entry.build(), gap or 0.0)
        else:
            solver.compile_kernels()
            result = solver.solve_within(Clock(limit), job.entry.build(), job.settings)
    done = {"result": result.to_dict(), "history": list(result.history), "versions": versions()}
    return job.blank.model_copy(update=done | {"convergence": list(result.convergence)})


def failed(job: Job, error: BaseException) -> StoredTrial:
    """Record that the job ended in this error."""
    cause = str(error) if isinstance(error, CaseError) else f"{type(error).__name__}: {error}"
    return job.blank.model_copy(update={"error": " ".join(cause.split()), "versions": versions()})


def versions() -> dict[str, str]:
    """Return the versions of Python, ucmodel and the libraries that bear on a result."""
    libraries = {name: version(name) for name in _PACKAGES}
    return {"python": platform.python_version(), "ucmodel": __version__} | libraries


def on_cluster(
    address: str, jobs: Sequence[Job]
) -> Generator[tuple[int, StoredTrial | BaseException], None, None]:
    """Like `in_processes`. If a worker is lost, Dask gives its jobs to the others."""
    try:
        import distributed
    except ImportError:
        raise CaseError("a scheduler needs Dask: pip install 'ucmodel[cluster]'") from None
    try:
        distributed.comm.resolve_address(address)  # a client with a bad one hangs at exit
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CaseError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        packed = (pack(run_job, job) for job in jobs)
        numbers = {client.submit(run_packed, each, pure=False): n for n, each in enumerate(packed)}
        for future in distributed.as_completed(list(numbers), loop=client.loop):
            try:
                answer = future.result()
            except BaseException as error:
                if future.status != "error":
                    if isinstance(error, KeyboardInterrupt):
                        raise
                    cause = f"the scheduler at {address} was lost; run again to go on"
                    raise CaseError(cause) from None
                answer = error
            yield numbers.pop(future), answer
