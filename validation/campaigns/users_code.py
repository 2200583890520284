"""The code that a user brings to a campaign: methods, and parts of a formulation."""

import inspect
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from heuristics.methods import Optimiser, users_optimiser
from heuristics.settings import Settings
from ucmodel.model.options import rule_name, users_rules
from validation.campaigns.fingerprint import fingerprint
from validation.common.case_hash import own_parts
from validation.common.disk import digest


def file_hash(method: str | Optimiser) -> str | None:
    """What release 0.1.0 stored. None where the text of its file does not settle a function."""
    function = users_optimiser(method)
    if inspect.isfunction(function) and not function.__closure__:
        with suppress(OSError):
            return digest(Path(inspect.getfile(function)).read_text("utf-8", "replace"))
    return None


def method_hash(search: Settings) -> str:
    """Where a method is named by its file or module, the constants there are its settings."""
    function = users_optimiser(method := search.optimiser)
    names = getattr(function, "__globals__", {}) if isinstance(method, str) else {}
    return fingerprint(function, *sorted((n, value) for n, value in names.items() if n.isupper()))


def parts_hash(options: Mapping[str, Any]) -> str:
    """Hash the code of the user's own parts of the formulation, and of the rules."""
    return digest(" ".join(map(fingerprint, own_parts(options).values())))


def rule_names(options: Mapping[str, Any]) -> list[str]:
    """Name the rules among these arguments of `build_model`."""
    return [rule_name(rule) for rule in users_rules(options.get("rules", ()))]
