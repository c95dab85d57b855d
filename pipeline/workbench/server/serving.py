"""Running the server, on loopback only."""

import secrets
import socket
from pathlib import Path

import uvicorn

from pipeline.formats.files import read_bytes
from pipeline.line import InputError
from pipeline.workbench.drafts.store import Store
from pipeline.workbench.server.app import OpenFiles, make_app
from pipeline.workbench.server.guard import Guard


class Server:
    """`link` may be opened at once: the connection waits until `run` answers it."""

    def __init__(self, folder: Path, file: Path | None = None, port: int = 0) -> None:
        try:
            content = read_bytes(file) if file else b""
        except InputError as error:
            raise InputError(f"{file}: {error}") from None
        try:
            self._socket = socket.create_server(("127.0.0.1", port))
        except OSError:
            raise InputError(f"--port {port}: it is taken or not allowed; leave it out for any free one") from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or small answers wait 40 ms
        self._files, token = OpenFiles(Store(folder)), secrets.token_urlsafe(24)
        self.link = f"http://127.0.0.1:{self._socket.getsockname()[1]}/{token}/"
        if file:
            self.link += f"#{self._files.store.add(file.name, content).id}"
        app = Guard(make_app(self._files), token)
        quiet = {"log_level": "error", "access_log": False, "timeout_graceful_shutdown": 2}
        settings = uvicorn.Config(app, lifespan="off", ws="none", proxy_headers=False, **quiet)  # type: ignore[arg-type]
        self._server = uvicorn.Server(settings)

    def run(self) -> None:
        """Serve until Ctrl-C or `stop`. Running solves then keep their best so far."""
        try:
            self._server.run([self._socket])
        finally:
            self._files.close()

    def stop(self) -> None:
        self._server.should_exit = True
