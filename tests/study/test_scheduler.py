import os
from dataclasses import dataclass

import psutil

from pipeline.study.folder import StudyFolder
from pipeline.study.journal import Journal
from pipeline.study.progress import Tally
from pipeline.study.scheduler import Backlog, run_jobs


@dataclass
class Toy:
    key: str
    size: tuple = (1,)
    time_limit = 10
    family = ("toy", 1)
    promised = 0

    @property
    def title(self):
        return self.key

    def work(self, folder):
        key = self.key

        def call():
            if key == "raises":
                raise RuntimeError("no luck")
            if key == "dies":
                os._exit(1)
            return {"status": "optimal", "seconds": 2}

        return call

    def follow_ups(self, outcome):
        return [Toy("child")] if self.key == "parent" else []


def test_failures_are_recorded_and_stop_nothing(tmp_path):
    folder, home, children = StudyFolder(tmp_path), os.environ.get("HOME"), psutil.Process().children()
    run_jobs([Toy("raises"), Toy("dies"), Toy("parent")], folder, workers=2)
    journal = Journal(folder.journal)
    assert journal.get("raises") == {"status": "failed", "error": "RuntimeError: no luck"}
    assert "WorkerCrashedError" in journal.get("dies")["error"]
    assert journal.get("parent")["status"] == journal.get("child")["status"] == "optimal"
    assert os.environ.get("HOME") == home
    assert psutil.Process().children() == children


def test_the_backlog_is_what_is_missing_or_failed_longest_first(tmp_path):
    journal, tally = Journal(tmp_path / "journal.jsonl"), Tally(workers=2)
    journal.append("parent", {"status": "optimal", "seconds": 2})
    journal.append("failed", {"status": "failed", "error": "no luck"})
    backlog = Backlog(journal, tally)
    backlog.add([Toy("parent"), Toy("failed", (2,)), Toy("long", (3,))])
    assert [backlog.pop_longest().key for _ in range(len(backlog))] == ["long", "failed", "child"]
    assert str(tally.status()) == "1/4 done, 1 proven, 0 failed, about 0:00:03 left"
