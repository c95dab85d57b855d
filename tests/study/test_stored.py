"""`stored` was written in format version 1. It must open in every later release, so never regenerate it."""

import shutil
from pathlib import Path

import pandas as pd

import pipeline


def test_a_study_of_version_1_opens_whole(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("stored"), tmp_path / "study")
    status = pipeline.study_status(folder)
    assert (status.done, status.total, status.proven) == (4, 4, 2)
    pipeline.report_study(folder)
    results, simulations = (pd.read_parquet(folder / f"{name}.parquet") for name in ("results", "simulations"))
    assert (results["layout"].tolist(), len(simulations)) == (["straight", "u"], 4)
    (instance,) = (folder / "instances").iterdir()
    assert pipeline.solve(pipeline.read(instance), "u").cost == results["cost"].iloc[1]
