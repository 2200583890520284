"""`ucmodel front`, which traces cost against emissions."""

from ucmodel.core.interrupts import Interrupted
from validation.cli import steps
from validation.cli.modelling import model_options
from validation.cli.options import Options
from validation.experiments.tracing import front


def run(given: Options) -> bool:
    case = steps.read_case(given)
    options = model_options(given, case)
    steps.prove_output(given, ("front.json", "front.html"))
    steps.introduce(given, case)
    try:
        found = front(steps.build(case, **options), **given.among("points", "gap", "time_limit"))
    except Interrupted as stop:
        if stop.so_far is not None:
            steps.show(given, stop.so_far.to_dict(), str(stop.so_far))
        raise
    steps.report(given, found)
    return bool(found.pairs)
