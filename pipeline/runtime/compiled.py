"""Keeping compiled functions: one file each, named by the content of its code, with a checksum.

Numba's own cache goes by a source file's path, misses callees in other files, and runs whatever bytes it finds.
Only this module uses Numba's private parts, which is why pyproject.toml caps Numba's version.
"""

import functools
import hashlib
import inspect
import logging
import pickle
import platform
import sys
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, compiler, serialize, typeinfer
from numba.extending import is_jitted

from pipeline.locking import Busy, Lock
from pipeline.runtime.cache import cache_root, store, stored
from pipeline.runtime.deferred import defer, is_deferring

_CHECKSUM_BYTES = 32
_SETTINGS = ("BOUNDSCHECK", "OPT", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE")  # they change the code
_numba: Any = numba
_serialize: Any = serialize

#: `numba.njit` for code that allocates nothing, and so needs no reference counting.
jit: Any = functools.partial(numba.njit, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)


def load_or_compile(dispatcher: Any, signature: tuple[Any, ...]) -> None:
    """Give a jitted function its code for `signature`, and for no other. Under `deferring`, compiling waits."""
    name = f"{dispatcher.__name__}-{_fingerprint(dispatcher, signature)}"
    cache = _FileCache(cache_root() / "kernels" / f"{name}.bin")
    give_code = functools.partial(_give_code, dispatcher, signature, name, cache)
    if is_deferring() and not cache.read():
        dispatcher._compile_for_args = defer(dispatcher, give_code)  # where one without code asks what to call
    else:
        give_code()


def _give_code(dispatcher: Any, signature: tuple[Any, ...], name: str, cache: "_FileCache") -> None:
    with ExitStack() as stack:
        if not cache.read():
            # One process compiles, and the others then load its work. The lock only saves effort.
            with suppress(OSError, Busy):
                stack.enter_context(Lock(cache_root() / "locks" / name, expiry=15).held(timeout=120))
            if not cache.read():
                _announce_compilation()
        dispatcher._cache = cache
        with typeinfer.register_dispatcher(dispatcher):  # type: ignore[no-untyped-call]
            dispatcher.compile(signature)
    dispatcher.disable_compile()
    vars(dispatcher).pop("_compile_for_args", None)


class _FileCache(caching.NullCache):
    """What a dispatcher asks before it compiles, and tells afterwards."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._parts: tuple[Any, ...] | None = None

    def read(self) -> bool:
        if self._parts is not None:
            return True
        content = stored(self._file)
        checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        if checksum == self._checksum(pickled):  # LLVM aborts the process on bad machine code
            self._parts = pickle.loads(pickled)
        return self._parts is not None

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        parts, self._parts = self._parts, None
        target_context.refresh()
        if parts is None:
            return None
        return compiler.CompileResult._rebuild(target_context, *parts)  # type: ignore[no-untyped-call]

    def save_overload(self, sig: Any, cres: Any) -> None:
        if not cres.library.has_dynamic_globals:  # addresses that hold in this process only
            pickled = _serialize.dumps(cres._reduce())
            store(self._file, self._checksum(pickled) + pickled)

    def _checksum(self, pickled: bytes) -> bytes:
        return hashlib.sha256(self._file.name.encode() + pickled).digest()


def _fingerprint(dispatcher: Any, signature: tuple[Any, ...]) -> str:
    """A hash of all that a function's compiled code depends on, and not of where or when its files were written."""
    function = dispatcher.py_func
    tools = [numba.__version__, llvmlite.__version__, platform.python_version(), sys.implementation.cache_tag]
    settings = [getattr(_numba.config, name, None) for name in _SETTINGS]
    processor = dispatcher.targetctx.codegen().magic_tuple()
    identity = [function.__module__, function.__qualname__, function.__code__.co_code, str(signature)]
    digest = hashlib.sha256(repr([tools, settings, processor, identity]).encode())
    for cell in function.__closure__ or ():
        digest.update(_serialize.dumps(cell.cell_contents))
    for name in sorted(_modules_used(function.__module__)):
        digest.update(name.encode() + Path(inspect.getfile(sys.modules[name])).read_bytes())
    return digest.hexdigest()[:24]


def _modules_used(module_name: str) -> set[str]:
    modules, unread = {module_name, "pipeline.runtime.kernels", __name__}, [module_name]
    while unread:
        for value in vars(sys.modules[unread.pop()]).values():
            is_record = isinstance(value, type) and hasattr(value, "_fields")
            if (is_jitted(value) or is_record) and value.__module__ not in modules:
                modules.add(value.__module__)
                unread.append(value.__module__)
    return modules


@functools.cache
def _announce_compilation() -> None:
    logging.getLogger("linelab").warning("Compiling for this machine. That happens once, and takes up to 30 s.")
