"""The files of the user's that an outside solver imports. They belong to its version, and travel with it."""

import ast
import importlib.util
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path


def imported_modules(file: Path, name: str | None = None) -> dict[str, ModuleSpec]:
    """The modules that `file` imports, also by way of others, but for installed ones and ours. Nothing is run.

    `name` is the file's own, if it is imported as a module. Without it, what lies beside it can be imported too.
    """
    beside = [] if name else [str(file.parent)]
    found: dict[str, ModuleSpec] = {}
    unread = [name] if name else list(_imports(file, None))
    own_package = name.partition(".")[0] if name else None
    while unread:
        for spec in _specs(unread.pop(), beside):
            top = spec.name.partition(".")[0]
            if top == "pipeline" or (top != own_package and is_installed(spec)):
                break
            if spec.name not in found:
                found[spec.name] = spec
                unread += _imports(Path(spec.origin), spec.parent) if spec.has_location and spec.origin else []
    return found


def imported_files(file: Path, name: str | None = None) -> list[Path]:
    specs = [spec for _, spec in sorted(imported_modules(file, name).items())]
    return [Path(spec.origin) for spec in specs if spec.has_location and spec.origin and Path(spec.origin) != file]


def places(spec: ModuleSpec) -> list[Path]:
    """A package's folders, or a module's file."""
    if spec.submodule_search_locations is not None:
        return [Path(folder) for folder in spec.submodule_search_locations]
    return [Path(spec.origin)] if spec.has_location and spec.origin else []


def is_installed(spec: ModuleSpec) -> bool:
    libraries = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return all(
        "site-packages" in place.parts or any(place.is_relative_to(library) for library in libraries)
        for place in places(spec)
    )


def _specs(name: str, beside: list[str]) -> Iterator[ModuleSpec]:
    """The specs of `a`, `a.b` and `a.b.c`, as far as they are modules."""
    top, *rest = name.split(".")
    spec = None
    if top not in sys.stdlib_module_names:
        with suppress(ImportError, ValueError):
            spec = importlib.util.find_spec(top)
        if spec is None or not is_installed(spec):
            spec = PathFinder.find_spec(top, beside) or spec
    while spec is not None:
        yield spec
        if not rest or spec.submodule_search_locations is None:
            return
        part, parent = rest.pop(0), spec.name
        spec = PathFinder.find_spec(
            part, list(spec.submodule_search_locations)
        )  # by its last name: no parent is loaded
        if spec is not None:
            folders = spec.submodule_search_locations
            spec.name = f"{parent}.{part}"
            spec.submodule_search_locations = None if folders is None else list(folders)


def _imports(file: Path, package: str | None) -> Iterator[str]:
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):  # compiled code, or a fault that loading it will report
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{alias.name}" for alias in node.names)
