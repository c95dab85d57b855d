"""Letting a command finish its work and its files when nobody reads what it prints, as after `| head`."""

import io
import os
import sys
from typing import Any, TextIO


def outlive_readers() -> None:
    """From now on, what is printed to a closed stream is dropped. Streams that a caller has replaced are theirs."""
    if sys.stdout is sys.__stdout__:
        sys.stdout = _forgiving(sys.stdout, 1)
    if sys.stderr is sys.__stderr__:
        sys.stderr = _forgiving(sys.stderr, 2)


def _forgiving(stream: TextIO | None, descriptor: int) -> TextIO:
    if stream is None:  # closed from the start, as by `>&-`
        _discard(descriptor)
        return open(descriptor, "w", encoding="utf-8", errors="replace", closefd=False)
    if stream.isatty() or not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.flush()
    return io.TextIOWrapper(
        io.BufferedWriter(_Outlet(descriptor, "w", closefd=False)),
        encoding=stream.encoding,
        errors=stream.errors,
        line_buffering=stream.line_buffering or stream.write_through,
    )


class _Outlet(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except (BrokenPipeError, ConnectionResetError):
            _discard(self.fileno())
            return super().write(data)


def _discard(descriptor: int) -> None:
    """Discard a stream at the level of the system, so that it holds for native code and for our child processes."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    if nowhere != descriptor:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)
    os.set_inheritable(descriptor, True)
