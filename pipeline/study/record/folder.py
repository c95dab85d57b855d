"""The files of a study's folder, and the lock that keeps a second run out of it."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from pipeline.line import InputError
from pipeline.study.record.tables import TABLES

DRAFTS = ".instances"
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class StudyFolder:
    def __init__(self, path: str | Path) -> None:
        self.path = Path(path).expanduser().absolute()
        self.config = self.path / "config.yaml"
        self.plan = self.path / "plan.json"
        self.journal = self.path / "journal.jsonl"
        self.instances = self.path / "instances"
        self.results = self.table("results")
        self.balances = self.path / "balances.jsonl"
        self.report = self.path / "report.html"
        self.pace = self.path / ".pace.json"
        self.design = self.instances / ".design"  # names the config that made the instances, once they are all there
        self.reported = self.path / ".reported"  # names the state that the report shows
        self._lock = self.path / ".lock"

    def table(self, name: str) -> Path:
        return self.path / f"{name}.parquet"

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Hold the folder for one run. The system drops the lock when its process dies, so none goes stale."""
        self._refuse_foreign_files()
        lock = FileLock(self._lock, timeout=1)  # a second outlasts the glance that `is_running` takes
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise InputError(f"{self.path}: another run is using this folder") from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot write the study here: {error.strerror}") from None
        try:
            for leftover in self.path.glob(f"{DRAFTS}*"):  # of a run that was killed
                shutil.rmtree(leftover, ignore_errors=True)
            yield
        finally:
            lock.release()

    @contextmanager
    def storing(self) -> Iterator[None]:
        """Name the folder, and the way on, if the disk fills."""
        try:
            yield
        except OSError as error:
            if error.errno not in _DISK_FULL:
                raise
            advice = "What was stored is safe: make room, and run the command again"
            raise OSError(error.errno, f"cannot store more ({error.strerror}). {advice}", str(self.path)) from None

    def is_running(self) -> bool:
        try:
            with FileLock(self._lock, timeout=0):
                return False
        except Timeout:
            return True
        except OSError:  # a read-only copy
            return False

    def _refuse_foreign_files(self) -> None:
        if self.journal.exists():
            return
        ours = [self.config, self.plan, self.instances, self.balances, self.report, self.path / "tables"]
        ours += map(self.table, TABLES)
        if taken := [path.name for path in ours if path.exists()]:
            raise InputError(
                f"{self.path}: this is not a study's folder, and a run would overwrite {', '.join(taken)}; "
                "choose another output_dir"
            )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write to. It replaces `path` in one step, so that a reader never sees half a file."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
