"""What `staff` and `simulate` print."""

from typing import TYPE_CHECKING

from pipeline.cli.terminal import figure, number, say, show_table, time_text
from pipeline.line.units import headed, with_unit

if TYPE_CHECKING:
    from pipeline.simulation.engine.results import Estimate, Simulation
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
    return (
        f"The plan promises {figure(result.planned_per_day)} in a day of {day}. Simulated "
        f"{'with' if result.walking else 'without'} walking; ± is a 95% interval over {result.replications} runs."
    )
