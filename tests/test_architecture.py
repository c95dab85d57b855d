import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
METHODS = ["balancing", "simulation", "staffing", "sequencing"]
LAYERS = [["line"], ["cache"], ["kernels", "versions"], ["formats"], *([name] for name in METHODS), ["analysis"]]
LAYERS += [["report"], ["study"], ["cli", "__init__"]]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}


def imports(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{file} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("package", RANK)
def test_imports_point_one_way(package):
    files = [*(ROOT / "pipeline" / package).rglob("*.py"), *(ROOT / "pipeline").glob(f"{package}.py")]
    assert files
    for file in files:
        for top, *rest in imports(file):
            assert top != "generators", file
            assert top not in ("ray", "hydra", "omegaconf", "mlflow") or package == "study", file
            if top == "pipeline" and rest[0] != package:
                assert RANK[rest[0]] < RANK[package], f"{file} imports {rest[0]}"


def test_every_package_has_a_layer():
    assert {path.stem for path in (ROOT / "pipeline").iterdir()} - {"__pycache__", "py"} == set(RANK)
