"""Imports point one way: between the packages, between the parts of each, and between all modules."""

import ast
import graphlib
import re
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYERS = [["line"], ["locking"], ["runtime"], ["formats"], ["printed"], ["balancing"], ["flexible"], ["simulation"]]
LAYERS += [["sequencing"], ["analysis"], ["report"], ["study", "workbench"], ["papers"], ["cli", "__init__"]]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}

# A package's folders from the bottom up. Its loose files stand above them all, unless they are listed.
FORMAT_BASICS = [
    "limits",
    "files",
    "syntax",
    "reading",
    "settled",
    "faults",
    "fields",
    "plant_schema",
    "schema",
    "document",
]
PARTS = {
    "balancing": [
        ["core"],
        ["annealing"],
        ["heuristics"],
        ["milp"],
        ["plain", "resources"],
        ["workers"],
        ["general"],
        ["timed"],
    ],
    "formats": [*([name] for name in FORMAT_BASICS), ["spreadsheets"]],
    "formats/spreadsheets": [["grids"], ["words"], ["beside"], ["layout"], ["tasks", "writing"]],
    "report": [["machinery"], ["lines", "studies"]],
    "simulation": [["engine"], ["staffing"], ["rounds"]],
    "workbench": [["wording"], ["drafts", "jobs"], ["panels"], ["server"]],
    "study": [["record"], ["design"], ["jobs"], ["execution", "tracking"], ["prepare"], ["tuning"]],
}
MODULES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
    for file in (ROOT / "pipeline").rglob("*.py")
}


def imports(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{file} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def imported_modules(file):
    for path in imports(file):
        if path[0] == "pipeline":
            yield ".".join(path) if ".".join(path) in MODULES else ".".join(path[:-1])


@pytest.mark.parametrize("package", RANK)
def test_imports_point_one_way(package):
    files = [*(ROOT / "pipeline" / package).rglob("*.py"), *(ROOT / "pipeline").glob(f"{package}.py")]
    assert files
    for file in files:
        for top, *rest in imports(file):
            assert top != "generators", file
            assert top not in ("ray", "hydra", "omegaconf", "mlflow", "optuna") or package == "study", file
            if top == "pipeline" and rest[0] != package:
                assert RANK[rest[0]] < RANK[package], f"{file} imports {rest[0]}"


def test_every_package_has_a_layer():
    assert {path.stem for path in (ROOT / "pipeline").iterdir()} - {"__pycache__", "py"} == set(RANK)


@pytest.mark.parametrize("package", PARTS)
def test_imports_point_one_way_within_a_package(package):
    rank = {part: rank for rank, layer in enumerate(PARTS[package]) for part in layer}
    assert {file.parent.name for file in (ROOT / "pipeline" / package).glob("*/__init__.py")} <= rank.keys()
    home = ["pipeline", *package.split("/")]
    for module, file in MODULES.items():
        part = module.removeprefix(".".join([*home, ""])).split(".")[0]
        if part not in rank:
            continue
        for path in imports(file):
            if path[: len(home)] == home and (other := path[len(home)]) != part:
                assert rank.get(other, len(rank)) < rank[part], f"{file} imports {other}"


def test_no_modules_import_each_other_in_a_circle():
    graph = {module: set(imported_modules(file)) for module, file in MODULES.items()}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(MODULES)


def test_each_package_says_where_to_start_reading():
    for file in [*(ROOT / "pipeline").rglob("__init__.py"), ROOT / "generators/__init__.py"]:
        assert "start" in (ast.get_docstring(ast.parse(file.read_text())) or "").lower(), file


PRIVATE_PARTS = {  # how each shows, the one module that may use it, and whether a cap must guard it
    "ray": (r"\bray\._|\._actor_id", "study/execution/ray_internals.py", False),
    "numba": (r"numba\.core|dispatcher\._|_nrt=", "runtime/compiled.py", True),
    "openpyxl": (r"\._worksheet_path", "formats/spreadsheets/grids/openpyxl_internals.py", True),
    "mlflow": (r"run_uuid|alembic_version", "study/tracking/database.py", False),
}


@pytest.mark.parametrize("library", PRIVATE_PARTS)
def test_private_parts_of_a_library_stay_in_one_module(library):
    pattern, module, is_capped = PRIVATE_PARTS[library]
    assert [file for file in MODULES.values() if re.search(pattern, file.read_text())] == [ROOT / "pipeline" / module]
    (requirement,) = [line for line in dependencies() if line.startswith(library)]
    assert ("<" in requirement) == is_capped


def test_only_the_tests_need_statsmodels():
    assert not any("statsmodels" in text for text in [*dependencies(), *map(Path.read_text, MODULES.values())])


def dependencies():
    return tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
