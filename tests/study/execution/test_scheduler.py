from dataclasses import dataclass

from pipeline.study.execution.progress import Pace, Tally
from pipeline.study.execution.scheduler import Backlog
from pipeline.study.record.journal import Journal


@dataclass
class Toy:
    key: str
    size: tuple = (1,)
    time_limit = 10
    family = ("toy", 1)
    promised = 0
    table = "results"

    @property
    def title(self):
        return self.key

    def follow_ups(self, outcome):
        return [Toy("child")] if self.key == "parent" else []


def test_the_backlog_is_what_is_missing_or_failed_longest_first(tmp_path):
    journal, tally = Journal(tmp_path / "journal.jsonl"), Tally(Pace(workers=2))
    journal.append("parent", {"status": "optimal", "seconds": 2})
    journal.append("failed", {"status": "failed", "error": "no luck"})
    backlog = Backlog(journal, tally)
    backlog.add([Toy("parent"), Toy("failed", (2,)), Toy("long", (3,))])
    assert [backlog.pop_longest().key for _ in range(len(backlog))] == ["long", "failed", "child"]
    assert str(tally.status()) == "1/4 done, 1 proven, 0 failed, about 0:00:03 left"
