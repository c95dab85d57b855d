"""The copy of the user's solvers that a study's folder keeps, so that the study can be run and verified elsewhere."""

import shutil
import sys
from pathlib import Path

from pipeline.runtime.versions import digest
from pipeline.study.design.plan import PlannedSolver
from pipeline.study.record.folder import StudyFolder


def place_of(label: str, folder: StudyFolder) -> Path:
    """Each solver has a folder of its own, as two may have files of one name."""
    is_plain = label.isascii() and label.replace("-", "").replace("_", "").isalnum()
    return folder.saved_code / (label if is_plain else digest(label)[:12])


def save_code(solver: PlannedSolver, folder: StudyFolder) -> None:
    """Copy its Python files, and those of the user's modules that they import."""
    if ":" not in solver.name and not solver.scripts:
        return
    from pipeline.balancing.outside_code import imported_modules
    from pipeline.balancing.outside_solvers import module_name, source_file

    module = module_name(solver.name) if ":" in solver.name else None
    entries = list(map(Path, solver.scripts)) or [Path(solver.file or source_file(solver.name))]
    files = {} if module else {Path(entry.name): entry for entry in entries}
    for entry in filter(Path.is_file, entries):
        for name, spec in imported_modules(entry, module).items():
            if spec.has_location and spec.origin:
                *packages, _ = name.split(".")
                inner = Path(spec.origin).parts[-2 if spec.submodule_search_locations else -1 :]
                files[Path(*packages, *inner)] = Path(spec.origin)
    for relative, file in files.items():
        target = place_of(solver.label, folder) / relative
        if file.is_file() and not (target.exists() and target.samefile(file)):
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)


def saved_file(word: str, label: str, folder: StudyFolder) -> str | None:
    """The folder's copy of the Python file that `word` names, if it has one."""
    copy = place_of(label, folder) / Path(word[-250:]).name
    return str(copy) if word.endswith(".py") and copy.is_file() else None


def import_from_saved(label: str, folder: StudyFolder) -> None:
    """Let the solver find its modules in the folder's copy."""
    if (place := place_of(label, folder)).is_dir() and str(place) not in sys.path:
        sys.path.insert(0, str(place))


def with_saved_code(solver: PlannedSolver, folder: StudyFolder) -> PlannedSolver:
    """A planned solver, set to run the folder's copy of its code."""
    import_from_saved(solver.label, folder)
    if not solver.scripts:
        return solver
    command = [saved_file(word, solver.label, folder) or word for word in solver.settings["command"]]
    return solver.model_copy(update={"settings": solver.settings | {"command": command}})
