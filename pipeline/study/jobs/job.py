"""What the scheduler needs from a job of any kind."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol

from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Outcome

Family = tuple[str, int]  # a method, and a number of tasks


class Job(Protocol):
    """A pure function of its inputs and seed."""

    @property
    def key(self) -> str:
        """A hash of all that decides the outcome, the code's version included."""

    @property
    def table(self) -> str:
        """Which of `tables.TABLES` its rows go to."""

    @property
    def title(self) -> str:
        """The job, for people."""

    @property
    def time_limit(self) -> float: ...

    @property
    def cores(self) -> int:
        """How many its worker must hold."""
        return 1

    @property
    def size(self) -> tuple[float, ...]:
        """Sorts jobs from the shortest expected to the longest."""

    @property
    def family(self) -> Family:
        """A method and a problem size. Jobs of one family take about as long as each other."""

    @property
    def promised(self) -> int:
        """How many follow-ups come whatever the outcome."""
        return 0

    @property
    def forecast(self) -> dict[Family, int]:
        """The job itself and all that will follow if each solve finds a balance, counted by family."""
        return {self.family: 1}

    def work(self, folder: StudyFolder) -> Callable[[], Outcome]:
        """The call for a worker. It carries all its data, as workers share no disk with the driver."""

    def follow_ups(self, outcome: Outcome) -> Iterable["Job"]:
        """The jobs that this outcome calls for. A resumed run must get the same ones."""
        return ()

    def rows(self, outcome: Outcome) -> list[dict[str, Any]]:
        """The outcome, failed or not, as rows of its table."""
