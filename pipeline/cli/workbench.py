"""`linelab open`."""

import signal
import threading
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from pipeline.cli.terminal import say, tell


def open_workbench(
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="The line; or drop one on the page.")] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="By default, any free one.")] = 0,
    browser: Annotated[bool, typer.Option(help="Whether to open the link, or only print it.")] = True,
) -> None:
    """See a line in the browser, solve it, and move its tasks by hand. On this machine only."""
    import webbrowser

    from pipeline.workbench.drafts.store import default_folder
    from pipeline.workbench.server.serving import Server

    server = Server(default_folder(), file, port)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it too keeps what solves have found
    with suppress(KeyboardInterrupt):
        say(server.link)
        tell(f"Ctrl-C ends it. Your edits are kept in {default_folder()}, and your file stays as it is.")
        if browser:
            threading.Thread(target=webbrowser.open, args=(server.link,), daemon=True).start()
        server.run()
