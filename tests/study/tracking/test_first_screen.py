"""MLflow's own UI, in a real browser, on studies of more jobs than its table loads."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.study.rig import LINELAB, finish, start
from tests.study.tracking.kit import free_port, runs_in, serving

COLUMNS = ["tags.`label`", "metrics.`proven`", "metrics.`mean_gap`", "metrics.`mean_pi`", "metrics.`seconds`"]


def cells(page, column):
    return page.locator(f'.ag-cell[col-id="{column}"]')


@pytest.mark.long
def test_the_first_screen_has_every_study_with_its_figures(browser, tmp_path):
    design = ["solver=[rpw]", "simulation=none", "generator.tasks=10", "generator.draws=6"]
    assert finish(start("run", "--multirun", *design, "label=before,after", cwd=tmp_path))[0] == 0
    _, studies, jobs = runs_in(f"sqlite:///{tmp_path}/outputs/mlflow.db")
    assert len(jobs) == 2 * len(pd.read_parquet(tmp_path / "outputs/default-after/results.parquet")) == 216
    expect.set_options(timeout=30_000)
    with (
        serving([*LINELAB, "ui"], free_port(), tmp_path) as server,
        browser.new_context(viewport={"width": 1600, "height": 900}) as context,
    ):
        page = context.new_page()
        page.goto(re.search(r"http\S+", (tmp_path / "server.log").read_text()).group())
        expect(cells(page, COLUMNS[0])).to_have_text(["after", "before"])
        for column in COLUMNS[1:]:
            expect(cells(page, column).first).to_be_in_viewport()
            shown = [float(text.strip(".")) for text in cells(page, column).all_inner_texts()]
            logged = [studies[f"default {label}"].data.metrics[column.split("`")[1]] for label in ("after", "before")]
            assert shown == pytest.approx(logged, rel=1e-3)

        page.get_by_role("link", name="default before").click()
        expect(page.get_by_role("link", name=re.compile("straight rpw")).first).to_be_visible()
        with context.expect_page() as new_tab:
            page.get_by_role("link", name="The table of this study's jobs").click()
        page = new_tab.value
        expect(cells(page, "metrics.`cost`").nth(5)).to_have_text(re.compile(r"\d"))

        # Without our link, as on a shared server.
        page.goto(f"{server}/#/experiments/1")
        page.get_by_text("Model training").click()
        page.get_by_role("button", name="Views").click()
        page.get_by_text("Studies", exact=True).click()
        expect(cells(page, COLUMNS[0])).to_have_text(["after", "before"])
