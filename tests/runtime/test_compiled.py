"""The cache of compiled code, tried on a tiny kernel."""

import errno
import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from pipeline.runtime import cache, compiled

CALLER = """
from pipeline.runtime.kernels import entry
from tiny_callee import factor

@entry
def scaled(value: int) -> int:
    return factor() * value
"""
CALLEE = """
from pipeline.runtime.kernels import kernel

@kernel
def factor():
    return {}
"""


def write(folder, factor):
    folder.mkdir(exist_ok=True)
    (folder / "tiny_caller.py").write_text(CALLER)
    (folder / "tiny_callee.py").write_text(CALLEE.format(factor))
    return folder


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "cache_root", lambda: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def load(root, tmp_path, monkeypatch):
    """Imports a new copy of the code, and gives (its answer for 7, whether it was compiled)."""

    def run(factor=2):
        monkeypatch.syspath_prepend(write(tmp_path / os.urandom(4).hex(), factor))
        scaled = importlib.import_module("tiny_caller").scaled
        del sys.modules["tiny_caller"], sys.modules["tiny_callee"]
        return scaled(7), bool(scaled.stats.cache_misses)

    return run


def test_equal_code_is_compiled_once_and_versions_keep_their_own(load):
    assert [load(2), load(3), load(2), load(3)] == [(14, True), (21, True), (14, False), (21, False)]


def test_a_copy_of_the_package_elsewhere_shares_the_code(load, root, tmp_path):
    load()
    copy = write(tmp_path / "copy", 2)
    shutil.copytree(Path(cache.__file__).parents[1], copy / "pipeline", copy_function=shutil.copy)
    code = "import pipeline, tiny_caller; print(pipeline.__path__[0], tiny_caller.scaled(7))"
    env = os.environ | {"LINELAB_CACHE_DIR": str(root)}
    done = subprocess.run([sys.executable, "-c", code], cwd=copy, env=env, capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == (f"{copy / 'pipeline'} 14\n", "")


def garble_machine_code(content):
    """It still unpickles."""
    start = max(content.find(b"\x7fELF"), 100)
    return content[:start] + bytes(64) + content[start + 64 :]


@pytest.mark.parametrize("damage", [lambda _: b"", lambda c: c[:-100], lambda c: bytes(len(c)), garble_machine_code])
def test_a_damaged_file_is_compiled_again(load, root, damage):
    load()
    (file,) = root.glob("kernels/*")
    file.write_bytes(damage(file.read_bytes()))
    assert [load(), load()] == [(14, True), (14, False)]


def test_the_file_of_another_version_is_not_run(load, root):
    load(2), load(3)
    first, second = root.glob("kernels/*")
    shutil.copy(first, second)
    assert [load(2)[0], load(3)[0]] == [14, 21]


@pytest.mark.parametrize(
    "step", ["os.open", "fcntl.flock", "pipeline.runtime.compiled._announce_compilation", "os.fsync"]
)
def test_the_folder_may_be_deleted_at_any_step(load, root, monkeypatch, step):
    module, _, name = step.rpartition(".")
    original, calls = getattr(importlib.import_module(module), name), []

    def delete_first(*arguments, **options):
        if not calls:
            calls.append(step)
            shutil.rmtree(root)
        return original(*arguments, **options)

    monkeypatch.setattr(step, delete_first)
    assert load() == (14, True)
    assert calls


def test_a_cache_without_flock(load, monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", flock)
    assert [load(), load()] == [(14, True), (14, False)]


def test_the_users_numba_settings_are_left_alone(load, tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "theirs"))
    monkeypatch.setattr(numba.config, "CACHE_LOCATOR_CLASSES", "InTreeCacheLocator")
    assert [load(), load()] == [(14, True), (14, False)]
    assert str(tmp_path / "theirs") == numba.config.CACHE_DIR
    assert not list(tmp_path.rglob("*.nb?"))


def test_the_name_of_a_deleted_private_folder_is_not_used_again(monkeypatch):
    monkeypatch.setattr(cache, "_lasting_folder", lambda: None)
    first = cache.cache_root()
    assert cache.cache_root() == first
    first.rmdir()
    assert cache.cache_root() != first
    assert cache.cache_root().is_dir()
