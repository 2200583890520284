"""The wall time of fresh processes, each with a given cache of kernels."""

import json
import os
import subprocess
import sys
import time

BARE_IMPORTS = "import pyomo.environ, pandas"
_COMMAND = "from validation.cli import main; main()"


def python(code, cache, *arguments):
    """The seconds that it takes, and what it prints."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    began = time.perf_counter()
    printed = subprocess.check_output([sys.executable, "-c", code, *arguments], env=environment)
    return time.perf_counter() - began, printed


def overhead(case, method, cache):
    """The seconds of `ucmodel solve` that its result does not count."""
    seconds, printed = python(_COMMAND, cache, "solve", str(case), "--method", method, "--json")
    return seconds - json.loads(printed)["seconds"]
