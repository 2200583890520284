"""Prints docs/reference/benchmarks.md: `run.py [SECTION ...]`. Run nothing beside it."""

import json
import os
import sys
import tempfile
from pathlib import Path
from statistics import mean, median

from fresh import BARE_IMPORTS, overhead, python
from peer import egret, egret_on_a_grid
from picture import draw_race
from runs import compiled_only, exact, from_tables, heuristic, isolated, rolled, simulation
from systems import BEST_KNOWN, BOUNDS, OPTIMA, UCJL, pglib_days, source

from ucmodel.model.formulation import FORMULATIONS

PICTURE = Path(__file__).parents[2] / "docs" / "gap-against-time.png"
RTS, *_, CALIFORNIA, FERC = BOUNDS
# Egret proves nothing on these two within minutes, so their races are cut short.
LIMITS = {"rts_gmlc/2020-01-27": 120, FERC: 150}
CURVED = dict.fromkeys(("sinha13-1800", "sinha13-2520", "sinha40", "hours-1", "hours-3"), 120)
CURVED |= {"ucp13": 300, "cap-21000": 120}


def standard():
    """The default heuristic on the bundled systems."""
    header("Case", "Seeds at the optimum", "Mean gap", "Proven gap", "Mean time", "Longest")
    for case, optimum in OPTIMA.items():
        runs = trials(case, 10, limit=10)
        hits = sum(run.cost < optimum + 0.01 for run in runs)
        figures = gap(runs, optimum), proven(runs), seconds(runs), seconds(runs, max)
        row(case, f"{hits} of 10", *figures)


def ablation():
    """The swarm alone, the improvement alone, and both."""
    header("Case", "Swarm alone", "Improvement alone", "Both")
    for case in ("kazarlis20", "kazarlis40", "kazarlis100", RTS):
        best, cells = (OPTIMA | BOUNDS)[case], []
        for options in ({"method": "hho-igwo"}, {"agents": 1, "iterations": 0}, {}):
            runs = trials(
                case, 1 if case == RTS else 2 if "method" not in options else 5, **options
            )
            cells.append(f"{gap(runs, best)} in {seconds(runs)}, {runs[0].gigabytes:.1f} GB")
        row(case, *cells)


def ramped():
    """Small random systems with tight ramps."""
    cases = [f"ramped-{seed}" for seed in range(30)]
    proofs = isolated(exact, [(case, {"limit": 60, "gap": 1e-4}) for case in cases])
    optima = {case: run.cost for case, run in zip(cases, proofs, strict=True) if run.cost}
    runs = isolated(heuristic, [(case, {"limit": 5}) for case in optima])
    gaps = [r.cost / best - 1 for r, best in zip(runs, optima.values(), strict=True) if r.cost]
    header("Feasible cases", "Solved", "Mean gap", "Worst gap", "Longest")
    row(len(optima), len(gaps), f"{mean(gaps):.4%}", f"{max(gaps):.4%}", seconds(runs, max))


def varied():
    """Systems in which no two units are alike."""
    limit = float(os.environ.get("VARIED_LIMIT", 300))
    header("Units", "Above HiGHS's best", "Above its bound", "Heuristic", "HiGHS")
    for units in (10, 30, 60):
        case = f"varied-{units}-24"
        [proof], runs = isolated(exact, [(case, {"limit": limit})]), trials(case, 2, limit=10)
        row(units, gap(runs, proof.cost), gap(runs, proof.bound), seconds(runs), seconds([proof]))


def merging():
    """The exact solve. Unmerged, it is given five times as long."""
    header("Case", "Cost", "Gap", "Merged", "Unmerged")
    for case in (f"kazarlis{units}" for units in (10, 20, 40, 60, 80, 100)):
        [run], unmerged = isolated(exact, [(case, {"limit": 300})]), ""
        if case in ("kazarlis40", "kazarlis100"):
            [slow] = isolated(exact, [(case, {"limit": 5 * run.seconds, "merge": False})])
            unmerged = f"{gap([slow], slow.bound)} open after {seconds([slow])}"
        row(case, f"{run.cost:,.2f}", gap([run], run.bound), seconds([run]), unmerged)


def days():
    """The default heuristic on every file in the folder of pglib-uc."""
    header("Case", "Cost", "Bound", "Proven gap", "Time", "Memory")
    for case in pglib_days():
        [run] = trials(case, 1)
        row(case, *ends(run), proven([run]), seconds([run]), f"{run.gigabytes:.1f} GB")


def endless():
    """A minute of search for a gap of 0, on RTS-GMLC."""
    header("Case", "Above the best known cost", "Proven gap")
    for case, best in BEST_KNOWN.items():
        runs = trials(case, int(os.environ.get("SEEDS", 1)), limit=60, gap=0)
        row(case, gap(runs, best), proven(runs))


def real():
    """The race to a proof: of 0.01 % by both exact solvers, and of 0.04 % by the heuristic."""
    header("Case", "Solver", "Set-up", "First within 1 %", "Cost", "Bound", "Gap", "End", "Memory")
    races = {}
    for case, bound in BOUNDS.items():
        race, limit = races.setdefault(case, {}), LIMITS.get(case, 300)
        goal = {} if case in BEST_KNOWN else {"gap": 4e-4}
        [race["hho-igwo-ls"]] = trials(case, 1, limit=limit, **goal)
        [race["exact"]] = isolated(exact, [(case, {"limit": limit, "gap": 1e-4})])
        [setup] = isolated(compiled_only, [(case, {})])
        race["Egret"] = egret(source(case), 1e-4, limit)
        for name, run in race.items():
            reached = run.time_to(1.01 * bound)
            times = run.setup if name == "Egret" else setup.seconds, reached
            figures = *ends(run), proven([run]), seconds([run]), f"{run.gigabytes:.1f} GB"
            row(case, name, *(f"{t:.0f} s" if t else "none" for t in times), *figures)
    draw_race({case: races[case] for case in (RTS, CALIFORNIA, FERC)}, BOUNDS, PICTURE)


def scale():
    """Time and memory of the default heuristic, as the system grows."""
    header("Units", "Hours", "Proven gap", "Building", "Total", "Memory")
    for units, hours in ((100, 24), (1000, 24), (100, 168), (1000, 168)):
        [run] = trials(f"varied-{units}-{hours}", 1)
        assert run.cost is not None
        row(
            units,
            hours,
            proven([run]),
            f"{run.setup:.1f} s",
            seconds([run]),
            f"{run.gigabytes:.1f} GB",
        )


def formulations():
    """Plain HiGHS on each formulation, to a gap of 1 %, within 40 s."""
    cases, goal = list(BEST_KNOWN)[:2], {"limit": 40, "gap": 0.01, "plain": True}
    header("Formulation", *cases)
    for name in FORMULATIONS:
        jobs = [(case, goal | {"formulation": name}) for case in cases]
        row(name, *map(ending, isolated(exact, jobs)))


def ending(run):
    if run.cost is None or run.bound is None:
        return "no schedule" if run.cost is None else "no bound"
    left = 1 - run.bound / run.cost
    return seconds([run]) if left <= 0.01 else f"{left:.1%} open"


def wind():
    """Twenty scenarios, and ten thousand samples."""
    case, options = "kazarlis10-wind", {"scenarios": 20}
    [proof] = isolated(exact, [(case, options | {"limit": 300})])
    runs = trials(case, 3, limit=10, **options)
    [replay] = isolated(simulation, [("kazarlis40-wind", {"samples": 10_000})])
    header("Optimum", "Exact solve", "Heuristic's gap", "Longest", "Samples")
    figures = seconds([proof]), gap(runs, proof.cost), seconds(runs, max), seconds([replay])
    row(f"{proof.cost:,.2f}", *figures)


def size():
    """Reading, building and compiling, at the usual size and at ten times that."""
    header("Units", "Hours", "Reading", "Building and compiling", "Memory")
    for units, hours in ((100, 24), (1000, 24), (10_000, 24), (100, 240), (100, 2400)):
        [run] = isolated(from_tables, [(f"varied-{units}-{hours}", {})])
        times = f"{run.setup:.2f} s", f"{run.seconds - run.setup:.1f} s"
        row(f"{units:,}", f"{hours:,}", *times, f"{run.gigabytes:.1f} GB")


def curves():
    """Valve points, zones, bends and caps."""
    header("Case", "Exact: cost", "Bound", "Time", "Heuristic: cost", "Proven gap", "Time")
    for case, limit in CURVED.items():
        [proof] = isolated(exact, [(case, {"limit": limit, "gap": 1e-7})])
        runs = trials(case, 3, limit=30)
        found = f"{max(run.cost for run in runs):,.2f}", proven(runs), seconds(runs)
        row(case, f"{proof.cost:,.2f}", f"{proof.bound:,.2f}", seconds([proof]), *found)


def awkward():
    """Random systems of 4 units and 6 hours, with all of those and with ramps."""
    header("Case", "Exact: proven gap", "Time", "Heuristic: gap", "Time")
    for case in (f"awkward-{seed}" for seed in range(20, 32)):
        [proof] = isolated(exact, [(case, {"limit": 120, "gap": 1e-7})])
        if proof.cost is not None:
            runs = trials(case, 1, limit=30)
            left = f"{1 - proof.bound / proof.cost:.0e}"
            row(case, left, seconds([proof]), gap(runs, proof.cost), seconds(runs))


def instances():
    """UnitCommitment.jl's instances: a proof of 0.1 %, and the default heuristic."""
    header("Case", "Exact: proven gap", "Time", "Heuristic: gap", "Proven gap", "Time", "Memory")
    for case, best in UCJL.items():
        [proof], runs = (
            isolated(exact, [(case, {"limit": 600, "gap": 1e-3})]),
            trials(case, 1, limit=180),
        )
        found = gap(runs, best), proven(runs), seconds(runs), f"{runs[0].gigabytes:.1f} GB"
        row(case, proven([proof]), seconds([proof]), *found)


def networks():
    """RTS-GMLC on its lines, and PEGASE under other loads. The proofs are of 0.1 %."""
    header(
        "Case",
        "Exact: cost",
        "Proven gap",
        "Time",
        "Egret: cost",
        "Time",
        "Heuristic: above exact",
        "Proven gap",
        "Time",
    )
    cases = [f"{day} on {lines}" for lines in ("lines", "N-1") for day in list(BEST_KNOWN)[:2]]
    for case in (*cases, "stressed-108-100", "stressed-93-85"):
        [proof] = isolated(exact, [(case, {"limit": 600, "gap": 1e-3})])
        runs, peer = trials(case, 1, limit=180 if case.startswith("stressed") else 60), ["", ""]
        if case.endswith("lines"):
            run = egret_on_a_grid(source(case.split()[0]), source(case), 1e-3, 600)
            peer = [ends(run)[0], seconds([run])]
        found = gap(runs, proof.cost), proven(runs), seconds(runs)
        row(case, ends(proof)[0], proven([proof]), seconds([proof]), *peer, *found)


def rolling():
    """A week of ten units against its optimum, and ever more days of 100 units."""
    [whole] = isolated(exact, [("week", {"limit": 300, "gap": 1e-5})])
    header("Look-ahead", "Exact", "Heuristic")
    for window in (24, 36, 48):
        jobs = [("week", {"window": window, "method": m}) for m in ("exact", "heuristic")]
        row(
            window - 24,
            *(f"{gap([r], whole.bound)} in {seconds([r])}" for r in isolated(rolled, jobs)),
        )
    header("Days", "Time", "For each day", "Memory")
    for count in map(int, os.environ.get("DAYS", "7 28 365").split()):
        [run] = isolated(
            rolled,
            [
                (
                    f"varied-100-{24 * count}",
                    {"window": 36, "method": "heuristic", "effort": 0.05, "iterations": 5},
                )
            ],
        )
        assert run.cost is not None
        row(count, seconds([run]), f"{run.seconds / count:.1f} s", f"{run.gigabytes:.2f} GB")


def startup():
    """What `ucmodel solve` takes beside the solve, against the import of Pyomo and pandas."""
    header("Case", "Method", "First run", "Later runs", "The import")
    for case, method in (
        ("kazarlis10", "exact"),
        ("kazarlis10", "hho-igwo"),
        ("kazarlis10", "hho-igwo-ls"),
        ("ramped-1", "hho-igwo-ls"),
    ):
        with tempfile.TemporaryDirectory() as cache:
            if isinstance(given := source(case), dict):
                Path(cache, "case.json").write_text(json.dumps(given))
                given = Path(cache, "case.json")
            first = overhead(given, method, cache)
            pairs = [
                (python(BARE_IMPORTS, cache)[0], overhead(given, method, cache)) for _ in range(5)
            ]
        bare, later = map(median, zip(*pairs, strict=True))
        row(case, method, f"{first / bare:.1f}", f"{later / bare:.1f}", f"{bare:.2f} s")


def trials(case, seeds, **options):
    return isolated(heuristic, [(case, options | {"seed": seed}) for seed in range(seeds)])


def gap(runs, reference):
    if reference is None or any(run.cost is None for run in runs):
        return "no schedule"
    return f"{round(mean(run.cost for run in runs) / reference - 1, 6) + 0:.4%}"


def proven(runs):
    if any(None in (run.cost, run.bound) for run in runs):
        return "none"
    return f"{mean(1 - run.bound / run.cost for run in runs):.4%}"


def ends(run):
    return [f"{figure:,.2f}" if figure else "none" for figure in (run.cost, run.bound)]


def seconds(runs, summary=mean):
    return f"{summary(run.seconds for run in runs):.1f} s"


def header(*names):
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    every = (
        standard,
        ablation,
        ramped,
        varied,
        merging,
        days,
        endless,
        real,
        scale,
        formulations,
        wind,
        size,
        curves,
        awkward,
        instances,
        networks,
        rolling,
        startup,
    )
    sections = {section.__name__: section for section in every}
    if unknown := set(sys.argv[1:]) - set(sections):
        sys.exit(f"unknown section {', '.join(unknown)}; use {', '.join(sections)}")
    for folder, users in (
        ("PGLIB_UC", {"ablation", "days", "endless", "real", "formulations", "networks"}),
        ("GRIDS", {"instances", "networks"}),
    ):
        if (needy := users & set(sys.argv[1:] or sections)) and folder not in os.environ:
            sys.exit(f"{folder} must name its folder of cases, for {', '.join(sorted(needy))}")
    for name in sys.argv[1:] or sections:
        print(f"\n## {name}\n\n{sections[name].__doc__}")
        sections[name]()
