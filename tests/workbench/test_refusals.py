"""Who is kept out, and what the server will not read."""

import io
import socket
import sqlite3
import zipfile
from urllib.parse import urlsplit

import pytest

from pipeline import InputError
from pipeline.formats import limits
from pipeline.workbench.drafts.store import Store

TABLE = b"Task,Time\na,1\nb,2\n"


def test_only_its_own_page_with_the_token_is_answered(client):
    address = urlsplit(client.link)
    root = f"http://{address.netloc}"

    def statuses(link, **headers):
        upload = client.session.post(f"{link}api/files?name=a.csv", data=TABLE, headers=headers)
        return {upload.status_code, client.session.get(link, headers=headers).status_code}

    assert address.hostname == "127.0.0.1"
    for link in (f"{root}/", f"{root}/{'x' * 32}/", f"{client.link[:-2]}/", f"{root}/ü/"):
        assert statuses(link) == {403}
    for host in ("example.org", f"127.0.0.1.example.org:{address.port}"):
        assert statuses(client.link, Host=host) == {403}
    for origin in ("http://example.org", "null", f"http://127.0.0.1:{address.port + 1}"):
        assert statuses(client.link, Origin=origin) == {403}
    assert client.session.get(f"{client.link}api/files").json() == []
    assert statuses(client.link, Origin=root) == {200}


def test_an_upload_meets_the_limits_of_a_file(client, monkeypatch):
    address = urlsplit(client.link)
    with socket.create_connection((address.hostname, address.port)) as connection:
        request = f"POST {address.path}api/files?name=big.csv HTTP/1.1\r\nHost: {address.netloc}\r\n"
        connection.sendall(f"{request}Content-Length: {limits.FILE_BYTES + 1}\r\n\r\nTask".encode())
        assert connection.recv(100).startswith(b"HTTP/1.1 413")  # without waiting for the rest
    monkeypatch.setattr(limits, "FILE_BYTES", 10**6)
    unannounced = client.session.post(f"{client.link}api/files?name=big.csv", data=iter([b"x" * 10**6, b"x"]))
    assert (unannounced.status_code, unannounced.json()) == (
        413,
        {"error": "big.csv: is larger than the limit of 1 MB"},
    )
    assert client.session.get(f"{client.link}api/files").json() == []

    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 2 * 10**6)
    [fault] = client.upload("packed.xlsx", packed.getvalue())["reading"]["faults"]
    assert fault["text"] == "unpacks to more than 1 MB"


def test_no_other_file_is_read_or_written(client, tmp_path):
    (tmp_path / "arcs.csv").write_text("From,To\na,b\n")
    assert client.upload("../escape.csv", TABLE)["name"] == "escape.csv"
    view = client.change("choose", choices={"precedence": str(tmp_path / "arcs.csv")})
    assert "there is no sheet" in view["reading"]["faults"][0]["text"]
    assert client.session.get(f"{client.link}..%2Fapp.py").status_code == 404
    assert {path.name for path in tmp_path.iterdir()} == {"arcs.csv", "kept"}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("notes.docx", b"PK", "unknown file type"),
        ("empty.csv", b"", "the file is empty"),
        ("broken.xlsx", b"no zip", "cannot be read as a workbook"),
        ("line.yaml", b"tasks: [{id: a, time: -1}]", "line 1: task 'a', time: must not be negative"),
    ],
)
def test_a_bad_file_gets_its_message(client, name, content, message):
    assert message in client.upload(name, content)["reading"]["faults"][0]["text"]
    assert "mend them" in client.post("solve")["error"]


def test_edits_of_a_newer_version_are_left_alone(tmp_path):
    sqlite3.connect(tmp_path / "drafts.sqlite").execute("PRAGMA user_version = 3").connection.close()
    with pytest.raises(InputError, match="upgrade linelab"):
        Store(tmp_path)
