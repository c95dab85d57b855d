"""Running a study from its overrides to its report."""

import logging
import math
from collections.abc import Sequence
from pathlib import Path

from pipeline.study.design.config import load_config
from pipeline.study.execution.budget import Budget
from pipeline.study.execution.cluster import terminate_as_interrupt
from pipeline.study.record.folder import StudyFolder
from pipeline.study.reporting import is_reported, write_report

_log = logging.getLogger("linelab")


def run_study(overrides: Sequence[str] = (), *, config_dir: str | Path | None = None) -> Path:
    """Run or resume the study that Hydra `overrides` describe, report on it, and return its folder.

    A job that fails raises nothing: `study_status` lists it with its cause.
    """
    config = load_config([overrides] if isinstance(overrides, str) else overrides, config_dir)
    budget, folder = Budget(config.budget), StudyFolder(config.output_dir)
    with terminate_as_interrupt(), folder.claimed(), folder.storing():
        from pipeline.study.execution.runner import run_plan
        from pipeline.study.export import export_results
        from pipeline.study.prepare import make_plan

        _log.info("Preparing instances and solvers")
        plan = make_plan(config, folder, config_dir)
        try:
            run_plan(plan, folder, config.cluster, budget)
        except KeyboardInterrupt:
            export_results(plan, folder)
            _log.info("Finished jobs are stored. The same command resumes.")
            raise
        if not is_reported(plan, folder):
            write_report(plan, folder, budget.ends_at or math.inf)
    return folder.path
