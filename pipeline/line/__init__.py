"""Immutable data and the one checker. This package imports nothing else of ours.

Start with `data.py`, the fields of a line, which `tasks` and the `concerns` make up. `model.py` joins it with
`validation` into `Line`. `balance.py` holds the answers, made of `stations`. `workload` gives a station's timelines,
load and broken `station_rules`, and `checker` adds the rules across stations. `steps` ties a step to its mode, `people`
has each operator's times, `variation` their spread, `timetable` the starts of tasks, and
 `today` finds a balance in a line's fixed stations. `sharing` says which tasks end up in
one station, `units` knows the units of time, `adjusting` applies a user's options, and `design` is for generators.
"""

from pipeline.line.balance import LAYOUTS, Assignment, Balance, Layout, Move, Result, Status, percent_improvement
from pipeline.line.checker import check
from pipeline.line.design import Instance
from pipeline.line.errors import InputError, InvalidBalance, NoBalance, SolverError
from pipeline.line.model import Line
from pipeline.line.plant import Breakdowns, Floor, Operator, Station, Variability
from pipeline.line.products import Economics, Model, Scenario
from pipeline.line.stations import Side, Step, Workstation
from pipeline.line.tasks import Mode, Resource, Task, TaskSetups
from pipeline.line.zoning import Zoning
