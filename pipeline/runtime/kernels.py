"""Compiling hot loops with Numba.

`@entry` marks a function that Python calls. It is compiled when its module is imported, for the types in
its annotations, and cached; so compiling never counts as solver time. `@kernel` marks what entries call.

Kernels allocate nothing: Python makes the arrays and passes them in, usually as a NamedTuple. That spares
Numba's reference counting, which would dominate small functions, and keeps memory use in plain sight.

With an empty cache, a solve first tries the same functions in the interpreter (see `deferred` and `interpreted`).
An error or an overflow there only makes it compile. A few things would differ in silence, so:
- Call kernels by their bare names, and give a new intrinsic a `twin_of`.
- Do not add two comparisons, which NumPy takes as `or`, nor shift a 32-bit element to the left.
- Write `x * x` for the square of a float. Leave wrapping around 64 bits to `scramble` and the random streams.
- Loop over a `range` somewhere within any long `while`, or ask `stopped`: that is where a trial can be ended.
"""

import hashlib
import inspect
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, is_jitted

from pipeline.runtime.arrays import Ints, IntTable
from pipeline.runtime.compiled import jit, load_or_compile
from pipeline.runtime.interpreted import twin_of

Function = TypeVar("Function", bound=Callable[..., Any])
_intrinsic: Any = intrinsic
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}


def kernel(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, jit(no_cpython_wrapper=True)(function))


def inlined(function: Function) -> Function:
    """A kernel that is so small and hot that a call would cost more than its work."""
    return cast(Function, jit(no_cpython_wrapper=True, forceinline=True)(function))


def entry(function: Function) -> Function:
    """Compile a function for Python to call, or load it from the cache. It runs without the GIL."""
    hints = get_type_hints(function, include_extras=True)
    signature = tuple(_numba_type(hints[name]) for name in inspect.signature(function).parameters)
    dispatcher = jit(nogil=True)(function)
    if is_jitted(dispatcher):  # not under NUMBA_DISABLE_JIT
        load_or_compile(dispatcher, signature)
    return cast(Function, dispatcher)


def _numba_type(annotation: Any) -> Any:
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    if hasattr(annotation, "_fields"):
        fields = get_type_hints(annotation, include_extras=True).values()
        return types.BaseTuple.from_types([_numba_type(field) for field in fields], annotation)
    element, dimensions = annotation.__metadata__
    return types.Array(getattr(types, element), dimensions, "C")


@_intrinsic
def stopped(_context: Any, flag: Any) -> Any:
    """Whether another thread has set `flag[0]`. An ordinary read could be hoisted out of the loop."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.icmp_signed("!=", builder.load_atomic(data, "monotonic", 8), ir.IntType(64)(0))

    return types.boolean(flag), generate


@_intrinsic
def lowest_bit(_context: Any, _word: Any) -> Any:
    """The index of the lowest set bit of a word that is not 0."""
    return types.int64(types.int64), lambda _c, builder, _s, arguments: builder.cttz(arguments[0], ir.IntType(1)(1))


@_intrinsic
def bit_count(_context: Any, _word: Any) -> Any:
    return types.int64(types.int64), lambda _c, builder, _s, arguments: builder.ctpop(arguments[0])


def padded(rows: Sequence[Sequence[int]]) -> IntTable:
    """Lists of numbers from 0 as a table, each ended by -1."""
    table = np.full((len(rows), max(map(len, rows)) + 1), -1, dtype=np.int64)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table


def random_state(*seeds: int) -> Ints:
    """The state of a random stream for kernels, decided by `seeds` alone."""
    digest = hashlib.sha256(repr([int(seed) for seed in seeds]).encode()).digest()
    return np.frombuffer(digest[:8], dtype=np.int64).copy()


@inlined
def scramble(value: int) -> int:
    """Stafford's mixer, as in SplitMix64: 63 well-spread bits from any integer."""
    bits = np.uint64(value)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(1))  # type: ignore[return-value]


@inlined
def random_bits(state: Ints) -> int:
    state[0] = np.int64(np.uint64(state[0]) + np.uint64(0x9E3779B97F4A7C15))
    return scramble(state[0])


@inlined
def random_below(state: Ints, count: int) -> int:
    """A whole number from 0 to `count` - 1, for counts below 2**31."""
    return ((random_bits(state) >> 32) * count) >> 31


@inlined
def random_unit(state: Ints) -> float:
    """A number strictly between 0 and 1."""
    return ((random_bits(state) >> 11) + 0.5) / 2.0**52


# What the interpreter runs in place of the intrinsics, and of the kernels that overflow on purpose.
_WORD = 2**64 - 1


@twin_of(stopped)
def _stopped(flag: Ints) -> bool:
    return bool(flag[0])


@twin_of(lowest_bit)
def _lowest_bit(word: int) -> int:
    return (int(word) & -int(word)).bit_length() - 1


@twin_of(bit_count)
def _bit_count(word: int) -> int:
    return (int(word) & _WORD).bit_count()


@twin_of(scramble)
def _scramble(value: int) -> np.int64:
    bits = int(value) & _WORD
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9 & _WORD
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB & _WORD
    return np.int64((bits ^ (bits >> 31)) >> 1)


@twin_of(random_bits)
def _random_bits(state: Ints) -> np.int64:
    state[0] = ((int(state[0]) + 0x9E3779B97F4A7C15 + 2**63) & _WORD) - 2**63
    return _scramble(state[0])
