import json
import shutil
from pathlib import Path

import pandas as pd

from pipeline.study.compare import compare_studies
from pipeline.study.design.plan import StudyPlan
from pipeline.study.export import export_results
from pipeline.study.jobs.listing import first_jobs
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal


def test_histories_go_to_their_own_table_and_a_journal_may_lack_them(tmp_path):
    folder = StudyFolder(shutil.copytree(Path(__file__).with_name("stored"), tmp_path / "study"))
    plan, journal = StudyPlan.load(folder), Journal(folder.journal)
    plan.tracking = plan.tracking.model_copy(update={"uri": None})
    plan.save(folder)
    names, balances = list(export_results(plan, folder).tables), folder.balances.read_text()
    assert not folder.table("convergence").exists()
    assert compare_studies(folder.path, folder.path).primal_integral.pairs == 0

    job = next(first_jobs(plan))
    added = {"history": [[0.5, None, 2], [1, 3, 3]], "started_at": 7, "ended_at": 9}
    journal.append(job.key, journal.get(job.key) | added)
    assert (list(export_results(plan, folder).tables), folder.balances.read_text()) == (names, balances)
    table = pd.read_parquet(folder.table("convergence"))
    solve = {"key": job.key, "instance": job.instance.name, "layout": "straight", "solver": job.solver.label}
    assert json.loads(table.to_json(orient="records")) == [
        solve | {"seconds": 0.5, "cost": None, "bound": 2},
        solve | {"seconds": 1, "cost": 3, "bound": 3},
    ]
    assert table.attrs == {"version": 1}
