"""The code that workers run: a copy taken at the start, so that editing goes on while a study does."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from pathlib import Path

from pipeline.study.design.plan import SENT_SCRIPTS, PlannedSolver, sent_place
from pipeline.versions import ROOT


@dataclass(frozen=True)
class Code:
    folder: Path  # on this machine; it holds `pipeline`
    users_folders: list[str]  # on this machine; the user's modules lie in them
    to_send: list[Path]  # packages and modules, for a runtime environment


@contextmanager
def copied_code(solvers: list[PlannedSolver], is_sent: bool) -> Iterator[Code]:
    users = [place for solver in solvers for place in _users_modules(solver)]
    with tempfile.TemporaryDirectory(prefix="linelab-") as name:
        folder = Path(name)
        # Byte code starts this machine's workers sooner, and is of no use once Ray has packed and unpacked it.
        skipped = shutil.ignore_patterns(".*", "__pycache__") if is_sent else None
        shutil.copytree(ROOT, folder / "pipeline", ignore=skipped)
        if is_sent:
            for place in users:
                if place.is_dir():
                    shutil.copytree(place, folder / place.name, ignore=skipped, dirs_exist_ok=True)
                else:
                    shutil.copy(place, folder)
            _copy_scripts([script for solver in solvers for script in solver.scripts], folder / SENT_SCRIPTS)
        yield Code(folder, sorted({str(place.parent) for place in users}), sorted(folder.iterdir()) if is_sent else [])


def _users_modules(solver: PlannedSolver) -> list[Path]:
    """The top packages and modules that a solver needs. Compiled ones may not suit a node, which must have its own."""
    if ":" not in solver.name and not solver.scripts:
        return []
    from pipeline.balancing import outside_solvers
    from pipeline.balancing.outside_code import imported_modules, places

    specs: dict[str, ModuleSpec] = {}
    if solver.file:
        specs = imported_modules(Path(solver.file))
    elif ":" in solver.name:
        specs = imported_modules(outside_solvers.source_file(solver.name), outside_solvers.module_name(solver.name))
    for script in solver.scripts:
        specs |= imported_modules(Path(script))
    tops = [place for name, spec in specs.items() if "." not in name for place in places(spec)]
    return [place for place in tops if not _is_compiled(place)]


def _is_compiled(place: Path) -> bool:
    return any(file.name.endswith(tuple(EXTENSION_SUFFIXES)) for file in (place, *place.rglob("*")))


def _copy_scripts(scripts: list[str], package: Path) -> None:
    for script in filter(lambda script: Path(script).is_file(), scripts):
        target = package / sent_place(script)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(script, target)
        (package / "__init__.py").touch()
