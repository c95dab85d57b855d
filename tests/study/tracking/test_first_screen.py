"""MLflow's own UI, in a real browser, on studies of more jobs than its table loads."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import pipeline
from pipeline.study.record.journal import Journal, failure
from tests.study.rig import LINELAB
from tests.study.tracking.kit import Study, free_port, runs_in, serving

FIGURES = ("failed", "proven", "mean_gap", "mean_pi", "seconds")

pytestmark = pytest.mark.long  # MLflow's server takes half a minute to start


def cells(page, metric):
    return page.locator(f'.ag-cell[col-id="metrics.`{metric}`"]')


def in_mlflow(page):
    """The figures of the only study, each of which must be on the screen, and short."""
    for name in FIGURES:
        expect(cells(page, name)).to_be_in_viewport(ratio=1)
    expect(page.get_by_placeholder("Ask a question")).not_to_be_visible()
    texts = {name: cells(page, name).inner_text() for name in FIGURES}
    assert max(map(len, texts.values())) <= 7, texts
    return {name: float(text) for name, text in texts.items()}


def in_results(results):
    own = results[(results["solver"] == "auto") & (results["layout"] != "u-sided")]
    costs = own.pivot(index="instance", columns="layout", values="cost")
    return {
        "failed": (results["status"] == "failed").sum(),
        "proven": own["status"].isin(["optimal", "infeasible"]).sum(),
        "mean_gap": (100 * (1 - own["bound"] / own["cost"])).mean(),
        "mean_pi": (100 * (1 - costs["u"] / costs["straight"])).mean(),
        "seconds": own["seconds"].sum(),
    }


def in_report(text):
    patterns = [r"Failed jobs: (\d+)", r"proven by auto\s+(\d+)", r"to the bound: ([\d.]+)%", r"all pairs\s+([\d.]+)%"]
    patterns.append(r"([\d.]+) s of solver time")
    return {name: float(re.search(pattern, text)[1]) for name, pattern in zip(FIGURES, patterns, strict=True)}


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """A study with u-sided follow-ups and a failure of its second solver, and the link that `linelab ui` prints."""
    project = tmp_path_factory.mktemp("project")
    (project / "outputs").mkdir()
    places = [f"output_dir={project}/study", f"tracking.uri=sqlite:///{project}/outputs/mlflow.db"]
    study = Study("solver=[auto,rpw]", "generator.draws=13", *places).run()
    Journal(study.folder.journal).append(next(j for j in study.jobs() if "rpw" in j.title).key, failure("no luck"))
    pipeline.report_study(study.folder.path)
    expect.set_options(timeout=30_000)
    with serving([*LINELAB, "ui"], free_port(), project):
        yield study.folder, re.search(r"http\S+", (project / "server.log").read_text()).group()


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        yield context.new_page()


def test_mlflow_has_the_figures_of_the_results_and_the_report_also_after_back_and_reload(page, served):
    folder, link = served
    results = pd.read_parquet(folder.results)
    assert (len(results) > 100, (results["layout"] == "u-sided").any()) == (True, True)
    expected = pytest.approx(in_results(results), abs=0.0051)
    page.goto(folder.report.as_uri())
    assert in_report(page.inner_text("main")) == expected

    page.goto(link)
    assert in_mlflow(page) == expected
    page.get_by_role("link", name="smoke").click()
    expect(page.get_by_role("link", name="The table of this study's jobs")).to_be_visible()
    page.go_back()
    assert in_mlflow(page) == expected
    page.reload()
    assert in_mlflow(page) == expected


def test_the_manuals_search_shows_the_figures_of_solves(page, served):
    folder, link = served
    results = pd.read_parquet(folder.results)
    page.goto(link)
    expect(cells(page, "proven")).to_be_visible()
    page.get_by_test_id("search-box").fill("params.solver = 'auto' and metrics.pi > 5")  # as in the manual
    page.get_by_test_id("search-box").press("Enter")
    expect(cells(page, "pi").first).to_be_in_viewport(ratio=1)
    expect(cells(page, "pi").first).to_have_text(re.compile(r"^\d+(\.\d\d?)?$"))
    assert float(cells(page, "cost").first.inner_text()) in set(results["cost"])


def test_a_study_is_written_through_a_server(served, tmp_path):
    server = served[1].partition("/#")[0]
    study = Study(f"output_dir={tmp_path}", f"tracking.uri={server}", "tracking.experiment=other").run(jobs=2)
    pipeline.report_study(study.folder.path)
    _, studies, jobs = runs_in(server, "other")
    assert (studies["smoke"].data.metrics["proven"], [job.info.status for job in jobs]) == (2, ["FINISHED"] * 2)


def test_the_way_to_a_studys_jobs_and_to_the_studies_without_our_link(page, served):
    _, link = served
    page.goto(link)
    page.get_by_role("link", name="smoke").click()
    with page.context.expect_page() as new_tab:
        page.get_by_role("link", name="The table of this study's jobs").click()
    page = new_tab.value
    for _ in range(2):
        expect(cells(page, "cost").nth(5)).to_have_text(re.compile(r"\d"))
        page.reload()

    page.goto(link.partition("/runs")[0])
    page.get_by_text("Model training").click()
    page.get_by_role("button", name="Views").click()
    page.get_by_text("Studies", exact=True).click()
    expect(cells(page, "proven")).to_have_text(["52"])
