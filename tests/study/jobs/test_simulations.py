from dataclasses import replace

import pandas as pd

from pipeline.analysis.simulations import saving_per_unit
from pipeline.report.studies.report import write_study_report
from pipeline.study.design.loading import load_config
from pipeline.study.jobs import simulation
from pipeline.study.jobs.listing import first_jobs
from pipeline.study.prepare import make_plan
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.frames import as_table


def hybrid_rows(tmp_path, *overrides):
    folder = StudyFolder(tmp_path)
    short = ["simulation.replications=5", "simulation.staffing=[adjacent,one-piece]", "simulation.buffer=1"]
    plan = make_plan(load_config(["study=hybrid", "simulation.walking=[0,1]", *short, *overrides]), folder)
    jobs = list(first_jobs(plan))
    assert len({job.key for job in jobs}) == len(jobs)
    assert replace(jobs[0], seed=9).key != jobs[0].key
    return as_table("simulations", [row for job in jobs for row in job.rows(job.work(folder)())], plan.factors)


def test_results_do_not_depend_on_how_replications_are_batched(tmp_path, monkeypatch):
    whole = hybrid_rows(tmp_path)
    monkeypatch.setattr(simulation, "BATCH", 2)
    split = hybrid_rows(tmp_path)
    assert (whole["key"].nunique(), split["key"].nunique(), len(whole)) == (4, 12, 20)
    assert whole["output_per_day"].tolist() == split["output_per_day"].tolist()
    assert whole["output_per_day"].nunique() > 10


def test_the_hybrid_report_sets_our_table_3_beside_the_printed_one(tmp_path):
    runs = hybrid_rows(tmp_path)
    write_study_report(
        as_table("results", [], ["tasks"]), ["tasks"], tmp_path, title="t", about={}, others={"simulations": runs}
    )
    table = pd.read_csv(tmp_path / "tables/table_3_with_walking.csv", index_col="Staffing")
    assert table["Output a day: Printed"].to_dict() == {"adjacent": 680, "one-piece": 823}
    ours = runs.query("walking == 1 and staffing == 'adjacent'")["output_per_day"].mean()
    assert round(table.loc["adjacent", "Output a day: Ours"], 4) == round(ours, 4)


def test_the_saving_per_unit_divides_cost_by_output():
    shared = {"instance": "a", "graph": "g", "solver": "auto", "staffing": "stations", "walking": 1, "buffer": 1}
    shared |= {"status": "simulated", "planned_per_day": 100}
    runs = [("straight", 100, 90), ("straight", 100, 110), ("u", 90, 80)]
    table = pd.DataFrame([shared | {"layout": layout, "cost": c, "output_per_day": o} for layout, c, o in runs])
    assert saving_per_unit(table)[["pi", "pi_per_unit", "u_rate"]].round(9).to_numpy().tolist() == [[10, -12.5, 80]]
