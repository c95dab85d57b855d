import threading
import time
from contextlib import contextmanager

import pytest
import requests
from playwright.sync_api import expect

from pipeline.workbench.server.serving import Server


class Client:
    """Talks to the server as the page does."""

    def __init__(self, link):
        self.link, _, self.id = link.partition("#")
        self.session = requests.Session()
        self.session.trust_env = False  # no proxy

    def upload(self, name, content):
        self.id = self.session.post(f"{self.link}api/files", params={"name": name}, data=content).json()["id"]
        return self.get("view").json()

    def get(self, path, **query):
        return self.session.get(f"{self.link}api/files/{self.id}/{path}", params=query)

    def post(self, path, body=None, **query):
        return self.session.post(f"{self.link}api/files/{self.id}/{path}", json=body, params=query).json()

    def change(self, kind, **fields):
        return self.post("change", {"kind": kind, **fields})

    def until(self, condition):
        while not condition(view := self.get("view").json()):
            time.sleep(0.05)
        return view

    def solve(self, **query):
        self.post("solve", **query)
        return self.until(lambda view: not view["solving"])


@pytest.fixture
def serving(tmp_path):
    """Starts a server. All those of a test keep their edits in one folder."""

    @contextmanager
    def serve(file=None):
        server = Server(tmp_path / "kept", file)
        (thread := threading.Thread(target=server.run)).start()
        try:
            yield Client(server.link)
        finally:
            server.stop()
            thread.join()

    return serve


@pytest.fixture
def client(serving):
    with serving() as own:
        yield own


def is_a_mishap(message):
    """A refusal by the server is none, nor is a request that a test has cut off."""
    return message.type == "error" and not any(cause in message.text for cause in ("status of 400", "ERR_FAILED"))


@pytest.fixture
def page(browser, client):
    """No script of a user's may run, none of ours may fail, and nothing may be fetched from elsewhere."""
    mishaps, own = [], ("data:", "blob:", "file:", client.link)
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        context.on("dialog", lambda dialog: (mishaps.append(dialog.message), dialog.dismiss()))
        context.on("weberror", lambda error: mishaps.append(error.error))
        context.on("console", lambda message: is_a_mishap(message) and mishaps.append(message.text))
        context.on("request", lambda request: request.url.startswith(own) or mishaps.append(request.url))
        expect.set_options(timeout=60_000)
        opened = context.new_page()
        opened.goto(client.link)
        yield opened
    assert mishaps == []
