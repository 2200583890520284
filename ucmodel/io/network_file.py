"""Reads a network that comes apart from its case."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from ucmodel.case.faults import validate
from ucmodel.case.network import Network
from ucmodel.core.errors import CaseError
from ucmodel.io.files import read_json
from ucmodel.io.matpower.grid import NetworkData, network_data_of
from ucmodel.io.matpower.parse import Struct

NetworkSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Network


def is_matpower(path: Path) -> bool:
    return path.name.lower().removesuffix(".gz").endswith(".m")


def read_network(source: NetworkSource) -> NetworkData:
    """From a MATPOWER file, or from the layout of a case's `network`."""
    if isinstance(source, Mapping | Network):
        return NetworkData("the network", validate(Network, source, "network"), {})
    if not isinstance(source, str | os.PathLike):
        raise CaseError(f"a network is a path or a dict, not {type(source).__name__}")
    if is_matpower(path := Path(source)):
        return network_data_of(Struct(path))
    if not path.name.lower().removesuffix(".gz").endswith(".json"):
        raise CaseError.at(path, "a network must be a MATPOWER .m file, or a .json file")
    return NetworkData(str(path), validate(Network, read_json(path), str(path)), {})
