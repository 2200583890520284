"""Describes the public surface as plain values: a release's to record it, and ours to compare."""

import csv
import dataclasses
import inspect
import json
import re
from collections import Counter, deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from tests.promises.samples import CURVED, FULL, OPERATED, command, model_of, unpack, with_a_failure
from ucmodel import CaseError

PACKAGES = ("ucmodel", "ucmodel.wind", "heuristics", "validation")
# What the lessons import. None means every function that the module defines.
TAUGHT = {
    "heuristics.optimisers.hawks": None,
    "heuristics.optimisers.wolves": None,
    "heuristics.optimisers.swarm": ["Swarm"],
}
FORMULATIONS = [
    "textbook",
    "carrion-arroyo",
    "rajan-takriti",
    "morales-espana",
    "knueven",
    "compact",
]

# Python


def is_ours(thing):
    return str(getattr(thing, "__module__", "")).split(".")[0] in PACKAGES


def signature(function):
    """Each parameter as `kind name` or `kind name=default`, or None if there is no signature."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        f"{p.kind.name.lower()} {p.name}" + ("" if p.default is p.empty else f"={_text(p.default)}")
        for p in parameters
    ]


def _text(default):
    """Only a literal is spelt out, since any other repr may name a private module."""
    if isinstance(default, tuple | list):
        return f"[{', '.join(map(_text, default))}]"
    if isinstance(default, float) and default.is_integer():
        return repr(int(default))
    return repr(default) if isinstance(default, str | int | float | None) else "..."


def broken_calls(released, present):
    """How a call that the released signature takes can fail, or mean something else."""
    old, new = (
        [re.fullmatch(r"(\w+) (\w+)(=.*)?", p).groups() for p in s] for s in (released, present)
    )
    for place, (kind, name, default) in enumerate(old):
        if kind.startswith("var_"):
            if kind not in [p[0] for p in new]:
                yield f"no longer takes any {kind[4:]} argument"
        elif not (found := [p for p in new if p[1] == name]):
            yield f"{name} is gone"
        else:
            [now] = found
            if now[0] not in (kind, "positional_or_keyword"):
                yield f"{name} was {kind}, and is {now[0]}"
            elif kind != "keyword_only" and new.index(now) != place:
                yield f"{name} has moved from position {place} to {new.index(now)}"
            if default and now[2] != default and not (default == "=..." and now[2]):
                yield f"{name}{default} has become {name}{now[2] or ', required'}"
    for kind, name, default in new:
        if not (default or kind.startswith("var_") or name in [p[1] for p in old]):
            yield f"{name} is new and required"


def imported_in_docstrings():
    """Each as a module and a name."""
    for package in PACKAGES:
        for source in sorted(Path(import_module(package).__file__).parent.rglob("*.py")):
            for path, listed in re.findall(r">>> from ([\w.]+) import (.+)", source.read_text()):
                if path.split(".")[0] in PACKAGES:
                    yield from ((path, name) for name in listed.split(", "))


def names():
    found = {
        f"{path}.{name}": signature(getattr(import_module(path), name))
        for path, name in imported_in_docstrings()
    }
    for path in (*PACKAGES, *TAUGHT):
        module = import_module(path)
        listed = module.__all__ if path in PACKAGES else TAUGHT[path]
        listed = listed or [
            name
            for name, value in vars(module).items()
            if name[0] != "_" and inspect.isfunction(value) and value.__module__ == path
        ]
        found |= {f"{path}.{name}": signature(getattr(module, name)) for name in listed}
    return found


def members(thing):
    """Those of our own making, with the signature of each method. Pydantic's are its own affair."""
    classes = [each for each in type(thing).__mro__ if is_ours(each)]
    found = {name for each in classes for name in vars(each)} | set(getattr(thing, "__dict__", ()))
    if dataclasses.is_dataclass(thing):
        found |= {field.name for field in dataclasses.fields(thing)}
    found -= {"model_config", "model_post_init"}
    return {
        name: signature(getattr(thing, name)) if _is_method(thing, name) else None
        for name in sorted(found)
        if name[0] != "_"
    }


def _is_method(thing, name):
    return inspect.isroutine(getattr(type(thing), name, None)) and callable(getattr(thing, name))


def protocols(thing):
    wanted = ("__len__", "__iter__", "__getitem__", "__call__")
    return [n for n in wanted if any(n in vars(c) for c in type(thing).__mro__ if is_ours(c))]


def first(collection):
    return next(iter(collection.values() if isinstance(collection, Mapping) else collection), None)


def follow(path, objects):
    """What a path such as `comparison.cost_table()` leads to. `[]` takes the first item."""
    root, *steps = re.findall(r"\w+|\(\)|\[\]", path)
    thing = objects[root]()
    for step in steps:
        thing = thing() if step == "()" else first(thing) if step == "[]" else getattr(thing, step)
    return thing


def returned(objects):
    """Each class that the objects lead to, under the shortest path, so that it needs no name."""
    found, visits = {}, Counter()
    queue = deque((name, make()) for name, make in objects.items())
    while queue:
        path, thing = queue.popleft()
        if not is_ours(type(thing)):
            if isinstance(thing, Mapping | list | tuple | Iterator):
                queue.append((f"{path}[]", first(thing)))
            continue
        visits[type(thing)] += 1
        if visits[type(thing)] > 10:  # several, since one may hold what another leaves None
            continue
        held = members(thing)
        if visits[type(thing)] == 1:
            found[path] = {"members": held | dict.fromkeys(protocols(thing))}
            if isinstance(thing, tuple):
                found[path]["order"] = list(thing._fields)
        for name, parameters in held.items():
            if parameters is None:
                queue.append((f"{path}.{name}", getattr(thing, name)))
            elif all("=" in parameter for parameter in parameters):
                with suppress(CaseError):  # such as the plot of a result without a schedule
                    queue.append((f"{path}.{name}()", getattr(thing, name)()))
    return found


# The model

MODELS = {name: {"formulation": name} for name in FORMULATIONS}
MODELS |= {f"{name} with scenarios": MODELS[name] | {"scenarios": 2} for name in FORMULATIONS}
MODELS |= {"linear": {"linear": True}, "with a confidence": {"wind_confidence": 0.7}}
MODELS |= {"with scenarios and a confidence": {"scenarios": 2, "wind_confidence": 0.7}}
MODELS |= {"operated": {"case": OPERATED}, "curved": {"case": CURVED}}


def components(name):
    """Each as `name: kind`, and again with the number of its indices if it has any rows."""
    options = {"case": FULL} | MODELS[name]
    model = model_of(**options)
    found = ["case"] * (model.case.name == options["case"]["name"])
    for part in model.component_objects(descend_into=True):
        kind = part.ctype.__name__.replace("RangeSet", "Set")
        kind = f"mutable {kind}" if kind == "Param" and part.mutable else kind
        found.append(f"{part.name}: {kind}")
        if kind != "Set" and len(part):
            found.append(f"{part.name}: {kind} by {part.dim()}")
    return sorted(each for each in found if not each.startswith("scenario[2]"))


def fullest(facts):
    return [fact for fact in facts if not any(f.startswith(f"{fact} by") for f in facts)]


# Commands

QUICK = "--evaluations 4 --agents 2 --workers 1"
STUDY = f"full.json short.json --method gwo --method random {QUICK} --trials 1"
PAPER = "paper --trials 1 --evaluations 1 --time-limit 0.2 --workers 1"
RUNS = {
    "solve": "solve full.json --method exact --out solve",
    "solve, heuristic": "solve plain.json --method hho-igwo --evaluations 4 --agents 2",
    "solve, infeasible": "solve short.json --method exact --out infeasible",
    "solve, scenarios": "solve windy.json --method exact --scenarios 2 --values",
    "solve, grid": "solve operated.json --method exact --out grid",
    "solve, rolled": "solve operated.json --method exact --window 1 --step 0.5 --out rolled",
    "front": "front curved.json --points 2 --out front",
    "check, claims": "check --claims claims.csv --out claims",
    "compare": f"compare plain.json --method gwo --method hho --trials 2 {QUICK} --out compare",
    "check": "check plain.json on.csv --claimed-cost 3655 --out check",
    "check, violation": "check plain.json broken.csv --out violation",
    "check, claim": "check plain.json --claimed-cost 3655",
    "campaign": f"campaign {STUDY} --out campaign",
    "paper": f"{PAPER} --out paper",
    "fit-wind": "fit-wind speeds.csv --case kazarlis10-wind --farm W1 --out fit",
    "simulate": "simulate windy.json on.csv --samples 20 --out simulate",
    "risk": "risk windy.json --method exact --wind-confidence 0.6 --scenarios 2 --samples 20 "
    "--out risk",
    "formulations": "formulations plain.json --formulation knueven --out formulations",
    "cases": "cases",
    "cases, csv": "cases tabular.json --out csv",
    "cases, xlsx": "cases tabular.json --format xlsx --out xlsx",
    "cases, json": "cases full.json --out json",
    "cases, grid": "cases grid.json --format csv --out grid-tables",
}


def commands():
    return re.findall(r"^  ([a-z][\w-]*)", command("--help")[1].split("Commands:")[1], re.M)


def flags(name):
    """Each flag in the help, with whether it takes a value, and a default of one word."""
    found = {}
    for entry in re.split(r"\n  (?=-)", command(f"{name} --help")[1].split("Commands:")[0])[1:]:
        spellings, value = re.match(r"(-[\w-]+(?:(?:, | / )-[\w-]+)*)( \S)?", entry).groups()
        default = re.search(r"\[default: (\S+)\]", " ".join(re.sub(r"-\n +", "-", entry).split()))
        facts = ["value" if value else "switch", *([f"default {default[1]}"] if default else [])]
        found |= dict.fromkeys(re.findall(r"-[\w-]+", spellings), facts)
    return found


KINDS = {dict: "object", list: "list", str: "text", bool: "boolean", int: "number", float: "number"}


def keys(document, path="", found=None):
    """The kind of value at each path, or None where there are only nulls."""
    found = {} if found is None else found
    if path:
        found[path] = found.get(path) or KINDS.get(type(document))
    if isinstance(document, dict):
        for key, value in document.items():
            keys(value, f"{path}.{key}" if path else key, found)
    elif isinstance(document, list):
        for value in document:
            keys(value, f"{path}[]", found)
    return found


def output(name, stored, folder):
    """A run's exit status, its JSON keys, and its files, with the header or keys of each."""
    if name == "campaign":  # these two go on from stored trials, to save the time of the solves
        with_a_failure(stored, folder / name)
    elif name == "paper":
        unpack(stored / "paper.zip", folder / name)
    status, printed = command(f"{RUNS[name]} --json", folder)
    printed_keys, files = keys(json.loads(printed)), {}
    if "--out" in RUNS[name]:
        for path in sorted((folder / RUNS[name].split()[-1]).iterdir()):
            files[path.name] = None
            if path.suffix == ".csv":
                files[path.name] = next(csv.reader(path.read_text("utf-8-sig").splitlines()))
            elif path.suffix == ".json":
                held = keys(json.loads(path.read_bytes()))
                files[path.name] = "as printed" if held == printed_keys else held
    return {"status": status, "keys": printed_keys, "files": files}
