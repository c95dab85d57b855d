import pytest

from pipeline.line import InputError
from pipeline.study.design.config import load_config
from pipeline.study.run import run_study


def test_shipped_studies():
    default, paper = load_config(), load_config(["study=paper"])
    assert default.output_dir == "outputs/default"
    assert {label: solver.max_tasks for label, solver in default.solver.items()} == {
        "auto": None,
        "rpw": None,
        "milp-paper": 20,
    }
    assert list(paper.solver) == ["milp-paper"]
    assert paper.solver["milp-paper"].time_limit == 3 * 3600
    assert paper.solver["milp-paper"].u_sided_if_shared


@pytest.mark.parametrize(("choice", "labels"), [("rpw", ["rpw"]), ("[milp,anneal]", ["milp", "anneal"])])
def test_the_command_line_replaces_a_studys_solvers(choice, labels):
    assert list(load_config([f"solver={choice}"]).solver) == labels


def test_a_study_outside_the_package(tmp_path):
    folder = tmp_path / "my configs, too"
    (folder / "study").mkdir(parents=True)
    (folder / "study/own.yaml").write_text("# @package _global_\nsolver:\n  quick: {name: anneal, time_limit: 1}\n")
    config = load_config(["study=own"], folder)
    assert (config.name, config.solver["quick"].name) == ("own", "anneal")

    (folder / "study/bare.yaml").write_text("time_limit: 1\n")
    with pytest.raises(InputError, match="@package _global_"):
        load_config(["study=bare"], folder)
    (folder / "study/broken.yaml").write_text("time_limit: [1\n")
    with pytest.raises(InputError, match=r"broken\.yaml"):
        load_config(["study=broken"], folder)
    (folder / "study/smoke.yaml").write_text("# @package _global_\n")
    with pytest.raises(InputError, match="would hide yours"):
        load_config(["study=smoke"], folder)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("study=nope", "choose from .*default, .*smoke"),
        ("tme_limit=3", "tme_limit"),
        ("+tme_limit=3", "tme_limit: unknown key"),
        ("time_limit=-1", "time_limit: .*greater than 0"),
        ("time_limit=${nope}", "nope"),
        ("smoke", "smoke"),
        ("layouts=[v]", "layouts.0"),
        ("cluster.workers=0", "cluster.workers"),
        ("solver.rpw.name=nope", "unknown solver 'nope'"),
        ("+solver.rpw.settings.nope=1", "solver.rpw.settings: .*nope"),
        ("generator.tasks=[-1]", "tasks"),
        ("+generator.nope=1", "nope"),
        ("generator._target_=nope.nope", "generator"),
        ("tracking.uri=nope", "tracking.uri"),
    ],
)
def test_a_bad_override_names_its_cause(override, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        run_study(["study=smoke", "solver=[rpw]", override])


def test_files_of_others_are_not_overwritten(tmp_path):
    (tmp_path / "config.yaml").write_text("mine")
    with pytest.raises(InputError, match=r"would overwrite config\.yaml"):
        run_study(["study=smoke", f"output_dir={tmp_path}"])
    assert (tmp_path / "config.yaml").read_text() == "mine"
