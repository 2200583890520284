"""How many random examples the differential tests draw. `EXAMPLES=500` asks for a long run."""

import os

from hypothesis import HealthCheck, Phase, settings

_LONG = os.environ.get("EXAMPLES")


def examples(usual):
    """The same few in every run, or as many fresh ones as a long run asks for."""
    return settings(
        max_examples=int(_LONG or usual),
        derandomize=not _LONG,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
