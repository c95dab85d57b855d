"""What `staff` and `simulate` print."""

from typing import TYPE_CHECKING

from pipeline.cli.terminal import figure, number, say, show_table, time_text
from pipeline.line.units import headed, with_unit
from pipeline.line.variation import rounded_down

if TYPE_CHECKING:
    from pipeline.simulation.engine.results import Estimate, Simulation
    from pipeline.simulation.rounds.planning import Rounds
    from pipeline.simulation.staff import Staffing


def _percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.1%}"


def _interval(value: "Estimate", *, percent: bool = False) -> str:
    if value.mean is None:
        return "-"
    scale = 100 if percent else 1
    margin = None if value.high is None else (value.high - value.mean) * scale
    return figure(value.mean * scale, margin, "%" if percent else "")


def show_staffing(result: "Staffing") -> None:
    if set(result.forms) - {"rounds"}:
        _show_forms(result)
    if result.rounds:
        _show_rounds(result, result.rounds)


def _show_rounds(result: "Staffing", main: "Rounds") -> None:
    unit, cases = result.time_unit, [(name or "rounds", own, run) for name, own, run in result.rounds_by_demand()]
    has_chances = result._cell.line.times_vary and not result._cell.line.units_differ
    for name, rounds, _ in cases:
        rows = []
        for own in rounds.rounds:
            times = sum(stop.manual for stop in own.stops), sum(stop.walk for stop in own.stops), own.time
            rows.append([own.operator, ", ".join(stop.station for stop in own.stops), *map(time_text, times)])
            rows[-1] += [_percent(rounded_down(own.chance or 0))] * has_chances
        headings = ["operator", "stations, in order", *(headed(time, unit) for time in ("work", "walk", "round"))]
        if rows:
            show_table(headings + ["on time"] * has_chances, rows, f"{result.name}, {name}")
    figures: dict[str, list[str]] = {
        "status": [rounds.status for _, rounds, _ in cases],
        "operators": [number(rounds.operators) for _, rounds, _ in cases],
        headed("cycle time", unit): [number(rounds.cycle_time) for _, rounds, _ in cases],
        f"bound on {main._bounded}": [number(rounds.bound) for _, rounds, _ in cases],
        headed("walking", unit): [number(rounds.walking) for _, rounds, _ in cases],
        "standard work in process": [number(rounds.work_in_process) for _, rounds, _ in cases],
        "planned a day": [figure(run.planned_per_day) if run else "-" for *_, run in cases],
        "simulated a day": [_interval(run.output_per_day) if run else "-" for *_, run in cases],
    }
    show_table([result.name, *(case[0] for case in cases)], [[name, *cells] for name, cells in figures.items()])
    if result.head_counts:
        rows = [
            [str(own.operators), number(own.cycle_time), number(own.demand and int(own.demand)), own.status]
            for own in result.head_counts
        ]
        headings = ["operators", headed("shortest cycle", unit), "most demand", "status"]
        show_table(headings, rows, "A higher demand needs a further person")
    if run := next((run for *_, run in cases if run), None):
        say(f"A day is {with_unit(f'{run.working_time:g}', unit)}. Simulated with no pacing, {_runs(run)}")


def _show_forms(result: "Staffing") -> None:
    cycle_time = with_unit(number(result.cycle_time), result.time_unit)
    say(f"{result.name}: {result.stations} stations at a cycle time of {cycle_time}")
    say(f"{result.workplaces} workplaces at {result.station_utilisation:.1%}")
    work = f"{with_unit(f'{result.manual_work:g}', result.time_unit)} of manual work a unit"
    say(f"{result.operators} operators at {result.staff_utilisation:.1%}, for {work}")
    weights = ", ".join(
        f"{name}: {number(weight, 3) if weight >= 1 else time_text(weight)}" for name, weight in result.weights.items()
    )
    say(f"folded positional weights: {weights}\n")
    rows = []
    for name, form in result.forms.items():
        for index, post in enumerate(form.operators):
            served = ", ".join(post.workplaces)
            if post.route:
                served += " (in a round)"
            rows.append(["" if index else name, post.name, served, time_text(post.load), _percent(post.utilisation)])
    show_table(["staffing", "operator", "workplaces", headed("load", result.time_unit), "utilisation"], rows)
    rows = [
        [
            name,
            str(len(form.operators)),
            _percent(form.staff_utilisation_range),
            _interval(form.simulation.output_per_day),
            form.simulation.bottleneck,
        ]
        for name, form in result.forms.items()
    ]
    show_table(["staffing", "operators", "planned range", "simulated output a day", "bottleneck"], rows)
    say(_conditions(next(iter(result.forms.values())).simulation))


def show_simulation(result: "Simulation") -> None:
    rows = [
        ["output a day", _interval(result.output_per_day)],
        [headed("lead time", result.time_unit), _interval(result.lead_time)],
        ["work in process", _interval(result.work_in_process)],
        ["station utilisation", _interval(result.station_utilisation, percent=True)],
        ["staff utilisation", _interval(result.staff_utilisation, percent=True)],
        ["range of staff utilisation", _interval(result.staff_utilisation_range, percent=True)],
        ["bottleneck", result.bottleneck],
    ]
    show_table([result.name, result.staffing], rows)
    for kind, resources in (("workplace", result.workplaces), ("operator", result.operators)):
        states = list(next(iter(resources.values()), {}))
        if kind == "workplace":
            states = [state for state in states if state != "walking"]
        if states:
            rows = []
            for name, shares in resources.items():
                rows.append([name, *(_percent(shares[state].mean) for state in states)])
            show_table([kind, *states], rows)
    say(_conditions(result))


def _conditions(result: "Simulation") -> str:
    day = with_unit(f"{result.working_time:g}", result.time_unit)
    return f"The plan promises {figure(result.planned_per_day)} in a day of {day}. Simulated {_runs(result)}"


def _runs(result: "Simulation") -> str:
    return f"{'with' if result.walking else 'without'} walking; ± is a 95% interval over {result.replications} runs."
