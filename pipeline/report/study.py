"""The report of a study."""

from html import escape
from pathlib import Path

import pandas as pd

from pipeline.analysis.summary import study_metrics
from pipeline.formats.files import write_atomically


def write_study_report(
    results: pd.DataFrame, factors: list[str], folder: Path, *, title: str, about: dict[str, str]
) -> list[Path]:
    table = pd.Series(study_metrics(results)).to_frame("value").to_html()
    write_atomically(folder / "report.html", f"<!doctype html><h1>{escape(title)}</h1>{table}")
    return [folder / "report.html"]
