"""How far a study is, read from its folder."""

from pathlib import Path

from pipeline.study.design.plan import StudyPlan
from pipeline.study.execution.progress import Pace, StudyStatus, Tally
from pipeline.study.jobs.listing import all_judged
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal


def study_status(folder: str | Path) -> StudyStatus:
    """The progress and the failures of the study in `folder`, whether or not it is running."""
    study = StudyFolder(folder)
    plan, tally = StudyPlan.load(study), Tally(Pace.load(study))
    for job, outcome in all_judged(plan, Journal(study.journal)):
        tally.expect(job)
        if outcome is not None:
            tally.record(job, outcome)
    return tally.status(running=study.is_running())
