"""Locks on disks with and without flock. A holder on another host is one whose process cannot be looked up."""

import errno
import fcntl
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from pipeline.line import InputError
from pipeline.locking import Busy, Lock, lease, lock, processes
from pipeline.study.record.folder import StudyFolder, replacing
from pipeline.study.record.journal import Journal

DIE_HOLDING = """
import errno, fcntl, os, pathlib, sys
from pipeline.locking import Lock

def flock(*_):
    raise OSError(errno.ENOSYS, "")

if sys.argv[2] == "no flock":
    fcntl.flock = flock
with Lock(pathlib.Path(sys.argv[1]) / ".lock").held():
    os._exit(0)
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(lease, "RENEWAL_SECONDS", 0.02)
    return StudyFolder(tmp_path / "study")


def fail_flock(monkeypatch, code=errno.ENOSYS):
    def flock(*_):
        raise OSError(code, "no flock")

    monkeypatch.setattr(fcntl, "flock", flock)


def be_elsewhere(monkeypatch, patience):
    monkeypatch.setattr(processes, "is_alive", lambda _: None)
    monkeypatch.setattr(lock, "EXPIRY_SECONDS", patience)
    monkeypatch.setattr(lock, "GLANCE_SECONDS", patience / 2)


def die_holding(folder, disk):
    subprocess.run([sys.executable, "-c", DIE_HOLDING, folder.path, disk], check=True)


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_another_host_takes_over_from_a_dead_run(folder, monkeypatch, code):
    die_holding(folder, "no flock")
    fail_flock(monkeypatch, code)
    be_elsewhere(monkeypatch, 0.1)
    assert not folder.is_running()
    with folder.claimed():
        Journal(folder.journal).append("job", {"cost": 1})
    assert Journal(folder.journal).get("job") == {"cost": 1}


@pytest.mark.parametrize("disk", ["flock", "no flock"])
def test_no_waiting_where_the_death_is_certain(folder, monkeypatch, disk):
    die_holding(folder, disk)
    if disk == "flock":
        be_elsewhere(monkeypatch, 60)
    else:
        fail_flock(monkeypatch)
    monkeypatch.setattr(Lock, "_changes", lambda *_: pytest.fail("it waited"))
    assert not folder.is_running()
    with folder.claimed():
        assert folder.is_running()


@pytest.mark.parametrize(("holder_has_flock", "other_has_flock"), [(False, False), (True, False), (False, True)])
def test_a_live_run_on_another_host_is_not_robbed(folder, monkeypatch, holder_has_flock, other_has_flock):
    be_elsewhere(monkeypatch, 60)
    with ExitStack() as run:
        with monkeypatch.context() as patch:
            if not holder_has_flock:
                fail_flock(patch)
            run.enter_context(folder.claimed())
        if not other_has_flock:
            fail_flock(monkeypatch)
        assert folder.is_running()
        with pytest.raises(Busy), Lock(folder.path / ".lock").held(timeout=0):
            pass
        Journal(folder.journal).append("job", {})
    monkeypatch.setattr(Lock, "_changes", lambda *_: pytest.fail("it waited for a run that had ended"))
    with folder.claimed():
        pass


def test_a_suspended_run_on_this_host_is_not_robbed(folder, monkeypatch):
    fail_flock(monkeypatch)
    monkeypatch.setattr(lease, "RENEWAL_SECONDS", 1000)
    monkeypatch.setattr(lock, "EXPIRY_SECONDS", 0.1)
    with folder.claimed(), pytest.raises(InputError, match="another run is using"), folder.claimed():
        pass


def test_a_run_that_lost_its_lease_writes_no_more(folder, monkeypatch):
    fail_flock(monkeypatch)
    be_elsewhere(monkeypatch, 0.1)
    monkeypatch.setattr(lease, "RENEWAL_SECONDS", 1000)
    successor = Lock(folder.path / ".lock")
    with ExitStack() as later:
        with folder.claimed():
            later.enter_context(successor.held())
            with pytest.raises(InputError, match="lost the folder"):
                Journal(folder.journal).append("job", {})
            with pytest.raises(InputError, match="lost the folder"), replacing(folder.plan) as draft:
                draft.write_text("{}")
        assert successor.is_ours()
    assert not folder.journal.exists()
    assert not folder.plan.exists()


def test_the_holder_is_told_of_a_loss(folder):
    lost = threading.Event()
    with Lock(folder.path / "a").held(on_loss=lost.set):
        (folder.path / "a.lease" / "2").touch()
        assert lost.wait(60)


def test_many_that_find_a_claim_cut_short_go_one_at_a_time(folder, monkeypatch):
    fail_flock(monkeypatch)
    monkeypatch.setattr(lock, "_POLL_SECONDS", 0.005)
    (folder.path / "a.lease").mkdir(parents=True)
    (folder.path / "a.lease" / "7").touch()
    inside = threading.Lock()

    def enter(_):
        with Lock(folder.path / "a", expiry=0.5).held():
            assert inside.acquire(blocking=False)
            threading.Event().wait(0.01)
            inside.release()

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(enter, range(6)))
    assert [file.name for file in (folder.path / "a.lease").iterdir()] == ["13"]


def test_a_late_taker_cannot_reuse_a_number(folder):
    leases = folder.path / "a.lease"
    seen_long_ago = lease.latest_claim(leases)
    with Lock(folder.path / "a").held():
        pass
    with (holder := Lock(folder.path / "a")).held():
        assert not lease.Lease(leases, seen_long_ago, False).take(None)
        assert holder.is_ours()


def test_a_foreign_convergence_table_is_not_overwritten(folder):
    folder.path.mkdir()
    folder.table("convergence").touch()
    with pytest.raises(InputError, match=r"would overwrite convergence\.parquet"), folder.claimed():
        pass
