"""The files that a user takes away. They go to the browser, so the server never writes beside the user's own."""

import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Literal

from pipeline.formats.balances import write_balances
from pipeline.formats.writing import write_line
from pipeline.line import Balance, InputError, Result
from pipeline.workbench.drafts.draft import SHAPES
from pipeline.workbench.drafts.store import History
from pipeline.workbench.panels import arranging
from pipeline.workbench.panels.commands import ENDINGS
from pipeline.workbench.panels.standing import Standing

Kind = Literal["line", "balance", "draft", "before", "report", "stations"]


def content(kind: Kind, standing: Standing, history: History) -> bytes:
    line, stations = standing.question.line, standing.question.stations
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, ENDINGS[kind])
        if kind == "line":
            write_line(replace(line, cycle_time=None, number_of_stations=stations) if stations else line, file)
        elif kind == "balance":
            write_balances(line, [_result(standing, history)], file)
        elif kind in ("draft", "before"):
            balance = standing.balance if kind == "draft" else _before(standing)
            unjudged = Result(line.name, standing.shape, "by hand", "unknown", None, None, None, 0, balance)
            write_balances(line, [unjudged], file)
        elif kind == "stations":
            from pipeline.report.lines.station_sheets import write_station_sheets

            write_station_sheets(line, _result(standing, history), file)
        else:
            from pipeline.report.lines.solve import write_solve_report  # slow to load

            write_solve_report(line, _side_by_side(standing, history), file, by_cycle_time=bool(stations))
        return file.read_bytes()


def _result(standing: Standing, history: History) -> Result:
    """Any bound for the line without its pins holds with them too."""
    known = filter(None, (history.optimum(own.key) for own in (standing.question, standing.free_question)))
    return standing.result(max(known, key=lambda optimum: optimum.bound, default=None))


def _side_by_side(standing: Standing, history: History) -> list[Result]:
    """The layout's result, and the other layout's if that has a valid balance."""
    results = {standing.shape: _result(standing, history)}
    for shape in set(SHAPES) - {standing.shape}:
        with suppress(InputError):
            results[shape] = _result(replace(standing, shape=shape), history)
    return [results[shape] for shape in SHAPES if shape in results]


def _before(standing: Standing) -> Balance:
    """What a repair started from."""
    origin = standing.panel.origin
    arrangement = arranging.fitted(standing.question, origin.before) if origin and origin.before else None
    if arrangement is None:
        raise InputError("this balance did not start from another")
    return arranging.balance_of(standing.question, arrangement)
