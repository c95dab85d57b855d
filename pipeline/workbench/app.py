"""The routes. Each one that changes something answers with the whole view."""

import json
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import Body, FastAPI, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from pipeline.formats import limits
from pipeline.formats.files import too_large
from pipeline.line import InputError
from pipeline.workbench import commands, downloads
from pipeline.workbench.bench import Bench, Way
from pipeline.workbench.changes import Change, seat_of
from pipeline.workbench.draft import SHAPES, Shape
from pipeline.workbench.sheet_view import grid_view
from pipeline.workbench.store import Forgotten, Store
from pipeline.workbench.targets import targets
from pipeline.workbench.view import pulse, view
from pipeline.workbench.wording import for_the_page

_STATIC = Path(__file__).with_name("static")
# Spelled out, as the system's own table may be wrong about scripts.
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_FOR_PRINT = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"}


class _TooLarge(Exception):
    """An upload is beyond the limit for any file."""


class Benches:
    """The open files."""

    def __init__(self, store: Store) -> None:
        self.store, self._lock = store, threading.Lock()
        self._open: dict[str, Bench] = {}

    @contextmanager
    def held(self, id: str) -> Iterator[Bench]:
        with self._lock:
            bench = self._open[id] = self._open.get(id) or Bench(self.store.history(id))
        with bench.lock:
            yield bench

    def forget(self, id: str) -> None:
        with self.held(id) as bench:
            bench.close()
            bench.history.forget()
            self._open.pop(id, None)

    def close(self) -> None:
        for bench in list(self._open.values()):
            with bench.lock, suppress(Forgotten):
                bench.close()


def make_app(benches: Benches) -> FastAPI:
    app = FastAPI(openapi_url=None)
    _explain_errors(app)
    _add_files(app, benches)
    _add_reading(app, benches)
    _add_doing(app, benches)

    @app.get("/")
    @app.get("/{name}")
    def static(name: str = "index.html") -> Response:
        file = next((file for file in _STATIC.iterdir() if file.name == name), None)
        return Response(file.read_bytes(), media_type=_TYPES[file.suffix]) if file else _error(404, "no such page")

    return app


def _add_files(app: FastAPI, benches: Benches) -> None:
    @app.get("/api/files")
    def recent() -> Response:
        return _json(benches.store.recent())

    @app.post("/api/files")
    async def upload(request: Request, name: str) -> Response:
        content = await _uploaded(request, name)
        return _json({"id": (await run_in_threadpool(benches.store.add, name, content)).id})

    @app.delete("/api/files/{id}")
    def forget(id: str) -> Response:
        benches.forget(id)
        return recent()


async def _uploaded(request: Request, name: str) -> bytes:
    content = bytearray()
    async for chunk in request.stream():
        content += chunk
        if max(len(content), int(request.headers.get("content-length", 0))) > limits.FILE_BYTES:
            raise _TooLarge(f"{name}: {too_large()}")
    return bytes(content)


def _add_reading(app: FastAPI, benches: Benches) -> None:
    @app.get("/api/files/{id}/view")
    def whole(id: str) -> Response:
        with benches.held(id) as bench:
            return _json(view(bench))

    @app.get("/api/files/{id}/pulse")
    def beat(id: str) -> Response:
        with benches.held(id) as bench:
            return _json(pulse(bench))

    @app.get("/api/files/{id}/grid")
    def grid(id: str, sheet: str | None = None, row: Annotated[int, Query(ge=0)] = 0) -> Response:
        with benches.held(id) as bench:
            draft = bench.history.draft()
            return _json(grid_view(bench.sheet_of(draft), draft, sheet, row))

    @app.get("/api/files/{id}/{shape}/targets")
    def places(id: str, shape: Shape, task: str) -> Response:
        with benches.held(id) as bench:
            standing = bench.standing(shape)
        seat_of(standing, task)
        return _json(targets(standing, task))

    @app.get("/api/files/{id}/{shape}/downloads/{kind}")
    def download(id: str, shape: Shape, kind: downloads.Kind) -> Response:
        with benches.held(id) as bench:
            standing = bench.standing(shape)
        content = downloads.content(kind, standing, bench.history)
        if kind == "stations":
            return Response(content, headers=_FOR_PRINT, media_type="text/html")
        saving = f"attachment; filename*=UTF-8''{quote(commands.file_name(standing, kind))}"
        return Response(content, headers={"Content-Disposition": saving}, media_type="application/octet-stream")


def _add_doing(app: FastAPI, benches: Benches) -> None:
    def after(id: str, action: Callable[[Bench], None]) -> Response:
        with benches.held(id) as bench:
            action(bench)
            return _json(view(bench))

    @app.post("/api/files/{id}/change")
    def edit(id: str, change: Annotated[Change, Body()]) -> Response:
        return after(id, lambda bench: bench.change(change))

    @app.post("/api/files/{id}/today")
    async def today(id: str, request: Request, name: str) -> Response:
        content = await _uploaded(request, name)
        return await run_in_threadpool(after, id, lambda bench: bench.load_today(name, content))

    @app.post("/api/files/{id}/history/{direction}")
    def go(id: str, direction: Literal["undo", "redo"]) -> Response:
        return after(id, lambda bench: bench.go(-1 if direction == "undo" else 1))

    @app.post("/api/files/{id}/solve")
    def solve(id: str, shape: Shape | None = None, way: Way = "solve") -> Response:
        return after(id, lambda bench: bench.solve([shape] if shape else SHAPES, way))

    @app.post("/api/files/{id}/stop")
    def stop(id: str) -> Response:
        return after(id, lambda bench: bench.stop(SHAPES))

    @app.post("/api/files/{id}/{shape}/simulate")
    def simulate(id: str, shape: Shape, cv: float | None = None) -> Response:
        return after(id, lambda bench: bench.simulate(shape, cv))


def _explain_errors(app: FastAPI) -> None:
    def answer(status: int, words: Callable[[Any], str], request: Request, error: Exception) -> Response:
        return _error(status, words(error))

    def invalid(error: RequestValidationError) -> str:
        return "; ".join(f"{str(own['loc'][-1]).replace('_', ' ')}: {own['msg']}" for own in error.errors())

    answers: dict[type[Exception], tuple[int, Callable[[Any], str]]] = {
        InputError: (400, lambda error: for_the_page(str(error))),
        _TooLarge: (413, str),
        RequestValidationError: (400, invalid),
        ClientDisconnect: (400, lambda _: "the upload broke off"),
        Forgotten: (404, lambda _: "this file is no longer kept; open it again"),
        OSError: (500, lambda error: f"this could not be saved: {error}"),
        sqlite3.Error: (500, lambda error: f"this could not be saved: {error}"),
    }
    for kind, (status, words) in answers.items():
        app.add_exception_handler(kind, partial(answer, status, words))


def _json(content: Any, status: int = 200) -> Response:
    return Response(json.dumps(content), status, media_type="application/json")  # far quicker than FastAPI's own


def _error(status: int, text: str) -> Response:
    return _json({"error": text}, status)
