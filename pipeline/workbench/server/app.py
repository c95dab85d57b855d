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
from pipeline.workbench.drafts.draft import SHAPES, Shape
from pipeline.workbench.drafts.sheet_view import grid_view
from pipeline.workbench.drafts.store import Forgotten, Store
from pipeline.workbench.panels import commands, downloads
from pipeline.workbench.panels.targets import targets
from pipeline.workbench.server.changes import Change, seat_of
from pipeline.workbench.server.open_file import OpenFile, Way
from pipeline.workbench.server.view import pulse, view
from pipeline.workbench.wording import for_the_page

_STATIC = Path(__file__).parents[1] / "static"
# Spelled out, as the system's own table may be wrong about scripts.
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_FOR_PRINT = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"}


class _TooLarge(Exception):
    """An upload is beyond the limit for any file."""


class OpenFiles:
    """The open files."""

    def __init__(self, store: Store) -> None:
        self.store, self._lock = store, threading.Lock()
        self._open: dict[str, OpenFile] = {}

    @contextmanager
    def held(self, id: str) -> Iterator[OpenFile]:
        with self._lock:
            opened = self._open[id] = self._open.get(id) or OpenFile(self.store.history(id))
        with opened.lock:
            yield opened

    def forget(self, id: str) -> None:
        with self.held(id) as opened:
            opened.close()
            opened.history.forget()
            self._open.pop(id, None)

    def close(self) -> None:
        for opened in list(self._open.values()):
            with opened.lock, suppress(Forgotten):
                opened.close()


def make_app(files: OpenFiles) -> FastAPI:
    app = FastAPI(openapi_url=None)
    _explain_errors(app)
    _add_files(app, files)
    _add_reading(app, files)
    _add_doing(app, files)

    pages = {page.relative_to(_STATIC).as_posix(): page for page in _STATIC.rglob("*") if page.suffix in _TYPES}

    @app.get("/{name:path}")
    def static(name: str) -> Response:
        page = pages.get(name or "index.html")
        return Response(page.read_bytes(), media_type=_TYPES[page.suffix]) if page else _error(404, "no such page")

    return app


def _add_files(app: FastAPI, files: OpenFiles) -> None:
    @app.get("/api/files")
    def recent() -> Response:
        return _json(files.store.recent())

    @app.post("/api/files")
    async def upload(request: Request, name: str) -> Response:
        content = await _uploaded(request, name)
        return _json({"id": (await run_in_threadpool(files.store.add, name, content)).id})

    @app.delete("/api/files/{id}")
    def forget(id: str) -> Response:
        files.forget(id)
        return recent()


async def _uploaded(request: Request, name: str) -> bytes:
    content = bytearray()
    async for chunk in request.stream():
        content += chunk
        if max(len(content), int(request.headers.get("content-length", 0))) > limits.FILE_BYTES:
            raise _TooLarge(f"{name}: {too_large()}")
    return bytes(content)


def _add_reading(app: FastAPI, files: OpenFiles) -> None:
    @app.get("/api/files/{id}/view")
    def whole(id: str) -> Response:
        with files.held(id) as opened:
            return _json(view(opened))

    @app.get("/api/files/{id}/pulse")
    def beat(id: str) -> Response:
        with files.held(id) as opened:
            return _json(pulse(opened))

    @app.get("/api/files/{id}/grid")
    def grid(id: str, sheet: str | None = None, row: Annotated[int, Query(ge=0)] = 0) -> Response:
        with files.held(id) as opened:
            draft = opened.history.draft()
            return _json(grid_view(opened.sheet_of(draft), draft, sheet, row))

    @app.get("/api/files/{id}/rounds")
    def sheets_of_rounds(id: str) -> Response:
        with files.held(id) as opened:
            job = opened.rounds_for(opened.history.draft())
        if not (job and job.latest):
            raise InputError("the line has changed since; ask for its rounds again")
        return Response(job.latest.page, headers=_FOR_PRINT, media_type="text/html")

    @app.get("/api/files/{id}/{shape}/targets")
    def places(id: str, shape: Shape, task: str) -> Response:
        with files.held(id) as opened:
            standing = opened.standing(shape)
        seat_of(standing, task)
        return _json(targets(standing, task))

    @app.get("/api/files/{id}/{shape}/downloads/{kind}")
    def download(id: str, shape: Shape, kind: downloads.Kind) -> Response:
        with files.held(id) as opened:
            standing = opened.standing(shape)
        content = downloads.content(kind, standing, opened.history)
        if kind == "stations":
            return Response(content, headers=_FOR_PRINT, media_type="text/html")
        saving = f"attachment; filename*=UTF-8''{quote(commands.file_name(standing, kind))}"
        return Response(content, headers={"Content-Disposition": saving}, media_type="application/octet-stream")


def _add_doing(app: FastAPI, files: OpenFiles) -> None:
    def after(id: str, action: Callable[[OpenFile], None]) -> Response:
        with files.held(id) as opened:
            action(opened)
            return _json(view(opened))

    @app.post("/api/files/{id}/change")
    def edit(id: str, change: Annotated[Change, Body()]) -> Response:
        return after(id, lambda opened: opened.change(change))

    @app.post("/api/files/{id}/today")
    async def today(id: str, request: Request, name: str) -> Response:
        content = await _uploaded(request, name)
        return await run_in_threadpool(after, id, lambda opened: opened.load_today(name, content))

    @app.post("/api/files/{id}/history/{direction}")
    def go(id: str, direction: Literal["undo", "redo"]) -> Response:
        return after(id, lambda opened: opened.go(-1 if direction == "undo" else 1))

    @app.post("/api/files/{id}/solve")
    def solve(id: str, shape: Shape | None = None, way: Way = "solve") -> Response:
        return after(id, lambda opened: opened.solve([shape] if shape else SHAPES, way))

    @app.post("/api/files/{id}/rounds")
    def rounds(id: str, crossing: bool = True) -> Response:
        return after(id, lambda opened: opened.find_rounds(crossing))

    @app.post("/api/files/{id}/stop")
    def stop(id: str) -> Response:
        return after(id, lambda opened: opened.stop(SHAPES))

    @app.post("/api/files/{id}/{shape}/simulate")
    def simulate(id: str, shape: Shape, cv: float | None = None) -> Response:
        return after(id, lambda opened: opened.simulate(shape, cv))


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
