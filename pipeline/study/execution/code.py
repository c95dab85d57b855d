"""The code that workers run: a copy taken at the start, so that editing goes on while a study does."""

import importlib.util
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec, PathFinder
from pathlib import Path
from typing import NamedTuple

from pipeline.line import InputError
from pipeline.runtime.versions import ROOT, digest_of
from pipeline.study.design.plan import SENT_SCRIPTS, PlannedSolver, sent_place

_NOT_SENT = shutil.ignore_patterns(".*", "__pycache__")
_NAME_FILE = "linelab-package-name"


class UsersModule(NamedTuple):
    """A top package or module that a solver imports."""

    name: str
    places: list[Path]  # on the driver
    version: str


@dataclass(frozen=True)
class Code:
    folder: Path  # on this machine; it holds `pipeline`, the user's modules and the scripts
    modules: list[UsersModule]
    to_send: list[Path]  # for a runtime environment


@contextmanager
def copied_code(solvers: list[PlannedSolver], is_sent: bool) -> Iterator[Code]:
    modules = users_modules(solvers)
    with tempfile.TemporaryDirectory(prefix="linelab-") as name:
        folder = Path(name)
        # Byte code starts this machine's workers sooner, and is of no use once Ray has packed and unpacked it.
        shutil.copytree(ROOT, folder / "pipeline", ignore=_NOT_SENT if is_sent else None)
        _copy(modules, folder)
        for script in (script for solver in solvers for script in solver.scripts if Path(script).is_file()):
            target = folder / SENT_SCRIPTS / sent_place(script)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(script, target)
            _copy(_imported_by(Path(script)), target.parent)
            (folder / SENT_SCRIPTS / "__init__.py").touch()
        to_send = sorted(folder.iterdir()) if is_sent else []
        for package in filter(Path.is_dir, to_send):
            # Ray knows a package by its content alone, and would take two equal ones for one.
            (package / _NAME_FILE).write_text(package.name, encoding="utf-8")
        yield Code(folder, modules, to_send)


def users_modules(solvers: list[PlannedSolver]) -> list[UsersModule]:
    """The modules of the solvers that are functions. They share a process, and so the names of their modules."""
    found: dict[str, UsersModule] = {}
    for solver in (solver for solver in solvers if ":" in solver.name):
        from pipeline.balancing.outside_solvers import module_name, source_file

        for module in _imported_by(Path(solver.file or source_file(solver.name)), module_name(solver.name)):
            first = found.setdefault(module.name, module)
            if first.version != module.version:
                raise InputError(
                    f"config, solver.{solver.label}: it imports {module.places[0]}, and another solver "
                    f"{first.places[0]}; rename one, or give each solver a study of its own"
                )
    return list(found.values())


def use_modules(modules: list[UsersModule]) -> None:
    """Make the user's modules importable on a worker.

    Where the original is still the same it is used, as it may have data beside it.
    """
    from pipeline.balancing.outside_code import places

    originals = {module.name: module.places for module in modules if _version(module.places) == module.version}
    sys.meta_path.insert(0, _Originals(originals))
    for module in modules:
        spec = importlib.util.find_spec(module.name)
        if spec is None or _version(places(spec)) != module.version:
            raise InputError(f"it does not have this run's version of the module {module.name!r}")


class _Originals:
    def __init__(self, places: dict[str, list[Path]]) -> None:
        self._places = places

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in self._places:
            return None
        return PathFinder.find_spec(name, [str(place.parent) for place in self._places[name]])


def _imported_by(file: Path, name: str | None = None) -> list[UsersModule]:
    from pipeline.balancing.outside_code import imported_modules, places

    tops = {name: places(spec) for name, spec in imported_modules(file, name).items() if "." not in name}
    return [UsersModule(name, own, _version(own)) for name, own in tops.items()]


def _version(places: list[Path]) -> str:
    files = {}
    for place in places:
        for file in [place] if place.is_file() and place.suffix == ".py" else place.rglob("*.py"):
            inner = file.relative_to(place.parent)
            if not any(part.startswith(".") for part in inner.parts):
                files[inner] = file
    return digest_of(files[inner] for inner in sorted(files)) if any(map(Path.exists, places)) else ""


def _copy(modules: list[UsersModule], folder: Path) -> None:
    """Compiled ones may not suit a node, which must have its own."""
    for place in (place for module in modules for place in module.places):
        if any(file.name.endswith(tuple(EXTENSION_SUFFIXES)) for file in (place, *place.rglob("*"))):
            continue
        if place.is_dir():
            shutil.copytree(place, folder / place.name, ignore=_NOT_SENT, dirs_exist_ok=True)
        else:
            shutil.copy(place, folder)
