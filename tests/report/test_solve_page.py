"""What the page of `solve` shows of a running plant."""

from dataclasses import replace
from urllib.parse import unquote

from pipeline.line import Assignment, Balance, Line, Mode, Move, Operator, Result, Task, check
from pipeline.report.lines.solve import write_solve_report
from pipeline.report.lines.yamazumi import yamazumi

LINE = Line(
    (
        Task("a", (Mode(9),), name="Fit <b> $5$", loads={"strain": 2}),
        Task("b", (Mode(16),), ("a",), name="A name that is much too long for its place in the chart, " * 9),
        Task("c", (Mode(7),), ("b",), loads={"strain": 1}),
    ),
    cycle_time=10,
    max_workplaces=2,
    crossover_time=3,
    station_limits={"strain": 4},
    operators=(Operator("Ann"), Operator("Bob"), Operator("Cy", pace=2)),
)
PAIR = {"operator": "Ann", "workplaces": 2, "partners": ("Bob",)}
BALANCE = Balance(
    (
        Assignment("a", 1, "front", 9, **PAIR),
        Assignment("b", 2, "front", 8, operator="Cy"),
        Assignment("c", 1, "back", 7, **PAIR),
    )
)


def test_the_yamazumi_has_room_for_each_workplace_and_a_segment_for_the_walk():
    (axes,) = yamazumi(LINE, BALANCE, 10).axes
    spans = [tuple(path.get_extents().intervaly) for path in axes.collections[0].get_paths()]
    assert spans == [(0, 9), (9, 12), (12, 19), (0, 8)]
    assert list(axes.patches[0].get_data().values) == [20, 10]
    assert [text.get_text() for text in axes.texts] == ["a\nFit <b> \\$5\\$", "walk", "c", "b"]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["1 ×2\n19\nAnn\nBob", "2\n8\nCy"]


def test_the_page_lists_stations_moves_and_what_they_buy(tmp_path):
    moves = Move("a", 2, "front", 1, "front"), Move("c", 2, "front", 1, "back")
    result = Result("line", "u", "auto", "feasible", check(LINE, BALANCE, "u"), 2, 10, 0, BALANCE, moves=moves)
    worth = [replace(result, status="optimal", cost=5, moves=moves[:1]), result]
    write_solve_report(LINE, [result], tmp_path / "page.html", worth={"u": worth})
    page = (tmp_path / "page.html").read_text()
    assert "<b> $5$" not in page
    rows = unquote(page).splitlines()  # each table is in its link to a CSV file
    assert {'1,"Ann, Bob",2,2,16,3,0.95,3', "2,Cy,1,1,8,0,0.8,0"} <= set(rows)
    assert {"a,Fit <b> $5$,2 front,1 front", "c,,2 front,1 back"} <= set(rows)
    assert {"1,5,,3,proven", "2,3,2,3,not proven"} <= set(rows)
    assert "strain (at most 4)" in page
