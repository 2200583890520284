"""Every example in a docstring runs, and every public name is documented in full.

A public class or function has one example. A member has one only where it teaches something that
the example of its class does not.
"""

import doctest
import importlib
import inspect
import pkgutil
import re

import pytest

PACKAGES = "ucmodel", "heuristics", "validation"
PUBLIC = {
    f"{package}.{name}": getattr(importlib.import_module(package), name)
    for package in (*PACKAGES, "ucmodel.wind")
    for name in importlib.import_module(package).__all__
}


def modules():
    for name in PACKAGES:
        yield (package := importlib.import_module(name))
        for found in pkgutil.walk_packages(package.__path__, f"{name}."):
            yield importlib.import_module(found.name)


def methods():
    """The public methods and properties that the public classes themselves define."""
    for owner, value in PUBLIC.items():
        for name, member in vars(value).items() if inspect.isclass(value) else ():
            is_code = inspect.isroutine(member) or isinstance(member, property)
            if is_code and not name.startswith("_") and name != "model_post_init":  # pydantic's
                yield pytest.param(getattr(value, name), id=f"{owner}.{name}")


def sections(value):
    """The text under each numpy-style heading."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}$", inspect.cleandoc(value.__doc__ or ""), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def undocumented_parameters(value):
    try:
        parameters = inspect.signature(value).parameters
    except ValueError:  # it has the constructor of a built-in class
        return set()
    text = "".join(sections(value).get(title, "") for title in ("Parameters", "Attributes"))
    entries = (line.partition(":")[0] for line in text.splitlines() if not line.startswith(" "))
    documented = {name for entry in entries for name in re.findall(r"\w+", entry)}
    return {name for name in parameters if not name.startswith("_")} - documented - {"self"}


def lacks_returns(value):
    returns = inspect.isroutine(value) and value.__annotations__.get("return") not in (None, "None")
    return returns and not sections(value).keys() & {"Returns", "Yields"}


EXAMPLES = [
    test for module in modules() for test in doctest.DocTestFinder().find(module) if test.examples
]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_an_example_prints_what_it_shows(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert not runner.run(example, out=report.append).failed, "".join(report)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_documented_in_full(name):
    value = PUBLIC[name]
    assert ">>> " in sections(value).get("Examples", "")
    assert not undocumented_parameters(value)
    assert not lacks_returns(value)


@pytest.mark.parametrize("member", list(methods()))
def test_a_member_of_a_public_class_is_documented(member):
    assert member.__doc__
    if inspect.isfunction(member) or inspect.ismethod(member):
        assert not undocumented_parameters(member)
        assert not lacks_returns(member)


def statements(example):
    return {step.source for step in example.examples if "import " not in step.source}


def test_no_member_repeats_the_example_of_its_class():
    shown = {example.name: statements(example) for example in EXAMPLES}
    repeating = [name for name in shown if shown[name] & shown.get(name.rpartition(".")[0], set())]
    assert repeating == []
