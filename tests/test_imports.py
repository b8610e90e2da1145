"""Imports run one way."""

import ast
from collections import Counter
from functools import cache

import pytest

from support.cases import ROOT

LAYERS = ["schemas", "physics", "instruments", "services", "workers", "cli", "notebook"]
# From the ground floor up.
SERVICES = [
    *("runtime", "files", "importing", "client", "store", "access"),
    *(
        "protection",
        "lines",
        "designs",
        "as_built",
        "similarity",
        "bench",
        "extraction",
        "comparison",
        "trim",
    ),
    *("presentation", "studies", "records", "jobs", "validation", "job_kinds", "http"),
]


@cache
def imports_and_classes(path):
    nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    return [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom | ast.ClassDef)]


def imported_modules(path):
    package = path.relative_to(ROOT).parts[:-1]
    for node in imports_and_classes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            yield from (".".join([*base, *filter(None, [node.module]), alias.name]) for alias in node.names)


def offences(folder, forbidden):
    return [
        f"{path.relative_to(ROOT)} imports {module}"
        for path in (*(ROOT / folder).rglob("*.py"), *ROOT.glob(f"{folder}.py"))
        for module in imported_modules(path)
        if any(f"{module}.".startswith(f"{name}.") for name in forbidden)
    ]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_below_it_and_relatively(layer):
    assert not offences(layer, [*LAYERS[LAYERS.index(layer) + 1 :], "scaleline"])


@pytest.mark.parametrize("floor", SERVICES)
def test_a_floor_of_the_services_imports_only_those_below_it(floor):
    above = SERVICES[SERVICES.index(floor) + 1 :]
    assert not offences(f"services/{floor}", [f"services.{name}" for name in above])


def test_every_part_of_the_services_has_its_floor():
    assert {path.stem for path in (ROOT / "services").glob("[a-z]*")} - {"py"} == set(SERVICES)


def test_the_api_and_the_pages_do_not_use_each_other():
    assert not offences("services/http/api", ["services.http.web"])
    assert not offences("services/http/web", ["services.http.api"])


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name.lstrip("_")
        for layer in LAYERS
        for path in (ROOT / layer).rglob("*.py")
        for node in imports_and_classes(path)
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_physics_does_no_io():
    assert not offences("physics", ["os", "io", "pathlib", "socket", "subprocess", "matplotlib"])


def test_the_simulator_never_calls_the_predictor():
    assert not offences("instruments/simulator", ["physics.design", "physics.lines"])
