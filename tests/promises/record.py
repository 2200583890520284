"""Record what a release promises: `python tests/promises/record.py CHECKOUT_OF_THE_RELEASE`.

It writes `releases/VERSION/`, which the tests beside it then hold every later release to. Run it
once for each release, after adding what is new to `samples.py` and `surface.py`. Never edit the
folder to make a test pass.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
RESULTS = {
    "exact": "full.json --method exact",
    "heuristic": "full.json --method hho-igwo --seed 3 --evaluations 4 --agents 2",
    "scenarios": "windy.json --method exact --scenarios 2",
    "infeasible": "short.json --method exact",
    "grid": "grid.json --method exact",
    "operated": "operated.json --method exact",
    "rolled": "operated.json --method exact --window 1 --step 0.5",
    "curved": "curved.json --method exact",
}
TRIALS = "--method gwo --evaluations 4 --agents 2 --workers 1 --trials 1"
CAMPAIGNS = {
    "plain": f"full.json short.json --method random {TRIALS}",
    "options": f"windy.json --scenarios 2 --lost-load-price 900 --formulation compact {TRIALS}",
    "confidence": f"windy.json --wind-confidence 0.7 --reserve 5% {TRIALS}",
    "grid": f"grid.json {TRIALS}",
}
CASES = {
    "csv": ("tabular", "csv"),
    "xlsx": ("tabular", "xlsx"),
    "json": ("full", "json"),
    "grid-csv": ("grid", "csv"),
    "grid-xlsx": ("grid", "xlsx"),
    "operated": ("operated", "json"),
    "curved": ("curved", "json"),
}


def dump(path, document):
    """With a line for each entry of the first three levels."""

    def text(value, depth):
        if not (value and isinstance(value, dict) and depth < 3):
            return json.dumps(value)
        lines = (
            f"{' ' * (depth + 1)}{json.dumps(k)}: {text(v, depth + 1)}" for k, v in value.items()
        )
        return "{\n" + ",\n".join(lines) + f"\n{' ' * depth}}}"

    path.write_text(text(document, 0) + "\n")


def store(stored, work):
    """The files that the release writes, and the figures that it reads from its cases."""
    import ucmodel
    from tests.promises import samples, surface

    figures = {"cases": {}, "results": RESULTS, "campaigns": CAMPAIGNS}
    for name, (case, form) in CASES.items():
        samples.command(f"cases {case}.json --format {form} --out case-{name}", work)
        folder = shutil.copytree(work / f"case-{name}", stored / "cases" / name)
        figures["cases"][name] = ucmodel.load_case(folder).model_dump(mode="json")
    for name, line in RESULTS.items():
        samples.command(f"solve {line} --out stored-{name}", work)
        pictures = shutil.ignore_patterns("*.png", "*.svg", "*.pdf")
        shutil.copytree(work / f"stored-{name}", stored / "results" / name, ignore=pictures)
    for name, line in CAMPAIGNS.items():
        samples.command(f"campaign {line} --out campaign-{name}", work)
        shutil.copytree(work / f"campaign-{name}/trials", stored / "campaigns" / name / "trials")
    (stored / "inputs").mkdir()
    for case in ("full", "short", "windy", "grid", "operated", "curved"):
        shutil.copy(work / f"{case}.json", stored / "inputs")
    samples.command(surface.RUNS["paper"], work)
    with zipfile.ZipFile(stored / "paper.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(work.glob("paper/trials/*/*.json")):
            archive.write(path, path.relative_to(work / "paper"))
    dump(stored / "figures.json", figures)


def record(checkout, work):
    import ucmodel
    from tests.promises import samples, surface

    if not Path(ucmodel.__file__).is_relative_to(checkout):
        sys.exit(f"{checkout} holds no ucmodel")
    project = tomllib.loads((checkout / "pyproject.toml").read_text())["project"]
    release = HERE / "releases" / (project.get("version") or ucmodel.__version__)
    if release.exists():
        sys.exit(f"{release} is recorded already")
    new = work / "release"
    samples.write_inputs(work)
    store(new / "stored", work)
    objects = samples.objects(new / "stored", work / "objects")
    dump(new / "python.json", {"names": surface.names(), "returned": surface.returned(objects)})
    dump(new / "model.json", {m: surface.fullest(surface.components(m)) for m in surface.MODELS})
    flags = {name: surface.flags(name) for name in ("", *surface.commands())}
    runs = {name: surface.output(name, new / "stored", work) for name in surface.RUNS}
    dump(new / "commands.json", {"flags": flags, "runs": runs})
    shutil.copytree(new, release)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    checkout = Path(sys.argv[1]).resolve()
    if len(sys.argv) == 3:
        record(checkout, Path(sys.argv[2]))
    else:
        # A copy of this folder and the release come first on the path, for workers too.
        with tempfile.TemporaryDirectory() as work:
            shutil.copytree(HERE, Path(work, "path/tests/promises"))
            Path(work, "path/tests/__init__.py").touch()
            path = os.pathsep.join([str(Path(work, "path")), str(checkout)])
            again = [sys.executable, __file__, checkout, work]
            sys.exit(subprocess.call(again, env=os.environ | {"PYTHONPATH": path}))
