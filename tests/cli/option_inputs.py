"""The files that the cases of `test_every_option.py` run on. They are small enough to work the answers out by hand."""

import shutil
from pathlib import Path

from openpyxl import Workbook

from pipeline.study.design.loading import load_config
from pipeline.study.jobs.listing import first_jobs
from pipeline.study.prepare import make_plan
from pipeline.study.record.folder import StudyFolder
from pipeline.study.record.journal import Journal

EXAMPLES = Path(__file__).parents[2] / "examples"
FILES = {
    # A straight line needs three stations, 6 | 9 | 4. A U needs two, 6 + 4 | 9.
    "chain.yaml": """
        cycle_time: 10
        working_time: 600
        tasks: [{id: a, time: 6}, {id: b, time: 9, after: a}, {id: c, time: 4, after: b}]
    """,
    # The same tasks, at a cycle time of 10 in scenario A and of 20 in B.
    "flex.yaml": """
        working_time: 100
        scenarios: [{name: A, demand: 10}, {name: B, demand: 5}]
        tasks: [{id: a, time: 6}, {id: b, time: 9, after: a}, {id: c, time: 4, after: b}]
    """,
    "balance.csv": "task,station\na,1\nb,2\nc,3\n",
    "shifted.csv": "task,station\na,2\nb,3\nc,4\n",
    # Two stations of 3 + 2 + 2 will do, but taking the longest task first needs three.
    "packing.yaml": """
        cycle_time: 7
        tasks: [{id: a, time: 3}, {id: b, time: 3}, {id: c, time: 2}, {id: d, time: 2}, {id: e, time: 2},
                {id: f, time: 2}]
    """,
    "zigzag.yaml": "{cycle_time: 10, tasks: [{id: a, time: 7}, {id: b, time: 6}, {id: c, time: 3}, {id: d, time: 4}]}",
    "one.csv": "task,station\na,1\n",
    "crew.yaml": "{operators: [{name: quick, pace: 2}, {name: slow}], tasks: [{id: a, time: 4}, {id: b, time: 2}]}",
    "fixed.yaml": """
        cycle_time: 10
        working_time: 900
        stations: {2: {buffer: 2}}
        tasks: [{id: a, time: 9, station: 1}, {id: b, time: 8, station: 2}, {id: c, time: 1, station: 3}]
    """,
    # With no buffer between them, each unit takes as long as the slower of the two.
    "twins.yaml": """
        cycle_time: 10
        working_time: 600
        buffer: 0
        tasks: [{id: a, time: 10, station: 1}, {id: b, time: 10, station: 2}]
    """,
    # The cycle time is 10. The level sequence is A, B, A, made twice, with setups of 1 + 2.
    "mix.yaml": """
        working_time: 60
        models: {A: {demand: 4}, B: {demand: 2}}
        setups: {A: {B: 1}, B: {A: 2}}
        tasks: [{id: a, time: {A: 6, B: 8}, station: 1}, {id: b, time: 9, station: 2}]
    """,
    "no-setups.yaml": "{models: {A: {demand: 2}, B: {demand: 1}}, tasks: [{id: a, time: 1}]}",
    "table.csv": "Task,Time,Trial,Predecessors\na,1,7,\nb,2,8,a\n",
    "two-tops.csv": "Task,Time,Trial\nTask,Trial,Time\na,1,7\n",
    "arcs.csv": "From,To\na,b\n",
    "loose.csv": "Task,Time\na,1\nb,2\n",
    "sectors.alb": "<task times>\n1 3\n<sectors>\n1\n<end>\n",
    "vague.csv": "Task;Time;Predecessors\na;1,250;\n",
    "store.db": "",
}
# In cp1250, and with what each command needs.
POLISH = """
    name: Łódź
    working_time: 100
    models: {A: {demand: 5}}
    scenarios: [{name: A, demand: 10}]
    tasks: [{id: a, time: 6}]
"""


def write_inputs(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text, "utf-8")
    (folder / "polish.yaml").write_text(POLISH, "cp1250")
    for name in ("desk-lamp.yaml", "flexible-u.yaml", "gearbox.yaml"):  # for cases that need a real search
        shutil.copy(EXAMPLES / name, folder)
    shutil.copytree(EXAMPLES / "own-solvers", folder / "own-solvers")
    book = Workbook()
    for sheet, time in (("old", 1), ("new", 2)):
        book.create_sheet(sheet)
        for row in (["Task", "Time"], ["a", time]):
            book[sheet].append(row)
    book.save(folder / "book.xlsx")
    _write_study(folder)


def _write_study(folder):
    """Two lines in two layouts, solved by auto and by one-each, which gives every task a station of its own.

    The jobs run here, so that they need no Ray.
    """
    design = ["study=smoke", "generator.draws=1", "simulation=none", "solver=[auto,one-each]", "tracking.uri=null"]
    config = load_config([*design, f"output_dir={folder / 'study'}"], folder / "own-solvers")
    with (study := StudyFolder(config.output_dir)).claimed():
        jobs = list(first_jobs(make_plan(config, study, folder / "own-solvers")))
        for job in jobs:
            outcome = job.work(study)()
            Journal(study.journal).append(job.key, outcome)
            jobs += job.follow_ups(outcome)
