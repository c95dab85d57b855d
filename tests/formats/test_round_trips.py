"""Lines through every format and back, damaged files, and the limits."""

import io
import random
import zipfile
from pathlib import Path

import pytest

import pipeline
from pipeline.formats import from_document, limits, to_document
from pipeline.line import InputError
from tests.effort import cases
from tests.oracle import random_line, with_side_constraints

LOSSLESS = [".json", ".yaml", ".xlsx"]
FORMATS = [*LOSSLESS, ".csv", ".tsv", ".txt", ".alb", ".in2"]
EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.yaml"))


def chain(ids):
    tasks = [{"id": id, "time": 1.125 + k % 7, "after": ids[max(k - 2, 0) : k]} for k, id in enumerate(ids)]
    return from_document({"tasks": tasks})


def spelt_out(line):
    """The document with a time for each model, as a table's columns give it."""
    document = to_document(line)
    for mode in (mode for task in document["tasks"] for mode in task.get("modes", [task])):
        for key in ("time", "manual_time"):
            if line.models and isinstance(mode.get(key), int | float):
                mode[key] = dict.fromkeys(line.models, mode[key])
    for task in document["tasks"]:  # a table gives each mode's loads, wherever they were stated
        own = task.pop("loads", {})
        for mode in task.get("modes", [task]):
            mode["loads"] = {name: load for name, load in (own | mode.get("loads", {})).items() if load}
    return document


def running_plant(models):
    time = dict.fromkeys(models, 4) | {"big": 6.125} if models else 4
    modes = [{"time": 9, "loads": {"name": 1.125}}, {"time": 5, "assistant": True, "loads": {"m.2 (Shelf)": 3}}]
    return from_document(
        {
            "cycle_time": 10,
            "max_workplaces": 3,
            "crossover_time": 1.5,
            "station_limits": {"Strain": 5, "m.2 (Shelf)": 4, "name": 2.125, "time": 1},
            "models": {model: {"demand": 5} for model in models},
            "operators": [
                {"name": "Time", "pace": 1.125, "qualified": [1, 2]},
                {"name": "=2", "times": {"1": 2, "3": time}, "cannot": ["2"]},
                {"name": "1", "times": {"2": 0}},
                {"name": "name"},
            ],
            "tasks": [
                {"id": "1", "time": time, "allowed_stations": "2-4, 7", "loads": {"Strain": 3}},
                {"id": "2", "after": ["1"], "modes": modes, "allowed_stations": [2, 4], "loads": {"Strain": 2}},
                {"id": "3", "after": ["2"], "time": 3, "station": 12, "allowed_stations": "10-12"},
            ],
        }
    )


@pytest.mark.parametrize(
    ("suffix", "lost"),
    [
        (".csv", {"operators"}),
        (".alb", {"operators", "loads", "allowed stations", "station_limits", "max_workplaces", "crossover_time"}),
    ],
)
def test_lost_rules_are_named(tmp_path, suffix, lost):
    named = set(pipeline.write(running_plant([]), tmp_path / f"line{suffix}"))
    assert named - {"modes, or times by model", "fixed stations"} == lost


def lines():
    yield from map(running_plant, ([], ["small", "big"]))
    yield from map(pipeline.read, EXAMPLES)
    for seed in range(cases(5)):
        line = random_line(seed, plain=seed % 3 == 0)
        yield with_side_constraints(line, seed) if seed % 2 else line


@pytest.mark.parametrize("suffix", FORMATS)
def test_only_what_write_reports_is_lost(tmp_path, suffix):
    for line in lines():
        lost = pipeline.write(line, path := tmp_path / f"line{suffix}")
        before, after = spelt_out(line), spelt_out(pipeline.read(path))
        if suffix in LOSSLESS:
            assert (lost, after) == ([], before)
        changed = {key for key in before.keys() - {"name", "tasks"} if before[key] != after.get(key)}
        assert changed == set(lost) & before.keys()
        if not lost:
            assert sorted(after["tasks"], key=str) == sorted(before["tasks"], key=str)
        assert len(after["tasks"]) == len(before["tasks"]) and "precedence" not in lost


@pytest.mark.parametrize("suffix", [*LOSSLESS, ".csv", ".tsv"])
def test_awkward_ids_stay_as_they_are(tmp_path, suffix):
    ids = ["total", "=1+1", "<script>", "[bold]", "-", "0", "01", "1", "1.0", "a, b", "a;b", "none", 'x"y', "1-2", "ö"]
    line = chain(ids)
    assert pipeline.write(line, path := tmp_path / f"line{suffix}") == []
    assert pipeline.read(path).tasks == line.tasks


def mutated(data, rng):
    start = rng.randrange(len(data))
    junk = [b"", b"\n", b'"', b",", b"\t", b"-", b"\xff", b"1e999", b"nan", b"[", b":", b"0", "²".encode(), data[:30]]
    return data[:start] + rng.choice(junk) + data[start + rng.choice([0, 1, 1, 5, 40]) :]


def mutated_workbook(data, rng):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as target:
        victim = rng.choice([name for name in source.namelist() if "sheet" in name or "Strings" in name])
        for name in source.namelist():
            target.writestr(name, mutated(source.read(name), rng) if name == victim else source.read(name))
    return file.getvalue()


@pytest.mark.parametrize("suffix", FORMATS)
def test_damaged_files_are_read_or_refused(tmp_path, suffix):
    rng, path, refused = random.Random(suffix), tmp_path / f"line{suffix}", 0
    for example in EXAMPLES:
        pipeline.write(pipeline.read(example), path)
        data = path.read_bytes()
        for _ in range(cases(6) // (3 if suffix == ".xlsx" else 1)):
            path.write_bytes(mutated_workbook(data, rng) if suffix == ".xlsx" else mutated(mutated(data, rng), rng))
            try:
                pipeline.read(path)
            except InputError as error:
                assert str(error).startswith(str(path))
                refused += 1
    assert refused


@pytest.mark.parametrize(
    ("limit", "suffix", "message"),
    [
        ("FILE_BYTES", ".csv", "larger than"),
        ("UNPACKED_BYTES", ".xlsx", "unpacks to"),
        ("CELLS", ".xlsx", "cells"),
        ("CELLS", ".csv", "cells"),
        *(("TASKS", suffix, "the limit is 5") for suffix in FORMATS),
    ],
)
def test_limits(tmp_path, monkeypatch, limit, suffix, message):
    pipeline.write(chain(list("abcdefg")), path := tmp_path / f"line{suffix}")
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(InputError, match=message):
        pipeline.read(path)


def test_yaml_nesting_and_aliases_are_limited(tmp_path):
    doubling = "a0: &a0 [1]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(40))
    for text, message in [("tasks: " + "[" * 5000 + "]" * 5000, "nest"), (doubling, "alias")]:
        (path := tmp_path / "line.yaml").write_text(text)
        with pytest.raises(InputError, match=message):
            pipeline.read(path)


@pytest.mark.long
def test_a_long_chain_overflows_no_stack(tmp_path):
    (path := tmp_path / "line.csv").write_text("id,time,after\n" + "".join(f"{k + 1},1,{k}\n" for k in range(10_000)))
    assert len(pipeline.read(path).tasks) == 10_000
