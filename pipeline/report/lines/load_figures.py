"""Station loads by product model, against the cycle time."""

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pipeline.line import Balance, Line, workload
from pipeline.line.units import headed
from pipeline.report.machinery.style import INK, add_legend, new_figure

_PALETTE = [matplotlib.colormaps["tab20"](index) for index in (*range(0, 20, 2), *range(1, 20, 2))]
_MOST_BARS = 150

Colour = tuple[float, float, float, float]


def model_colours(line: Line) -> dict[str, Colour]:
    return {model: _PALETTE[index % len(_PALETTE)] for index, model in enumerate(line.models)}


def _workplace_loads(line: Line, balance: Balance) -> dict[str | None, np.ndarray]:
    """What must fit one cycle: a station's work and its walk across the U, shared among its workplaces."""
    workplaces = [station.workplaces for station in balance.workstations]
    return {model: np.array(loads) / workplaces for model, loads in workload.loads_by_model(line, balance).items()}


def loads_by_model(line: Line, balance: Balance, cycle_time: float) -> Figure:
    loads, colours = _workplace_loads(line, balance), model_colours(line)
    stations, width = np.arange(1, balance.stations + 1), 0.8 / len(loads)
    figure, (axes,) = new_figure(height=4)
    legend: dict[str, Artist] = {}
    for index, (model, own) in enumerate(loads.items()):
        name, colour = ("Load", _PALETTE[0]) if model is None else (f"Model {model}", colours[model])
        places = stations - 0.4 + (index + 0.5) * width
        if len(loads) * len(stations) <= _MOST_BARS:
            legend[name] = axes.bar(places, own, width, color=colour)[0]
        else:
            legend[name] = axes.scatter(places, own, s=10, color=colour)
    if len(loads) > 1:
        mean = sum(float(share) * np.array(loads[model]) for model, share in line.shares.items())
        legend["Mean by demand"] = axes.hlines(mean, stations - 0.44, stations + 0.44, color=INK, lw=2)
    legend["Cycle time"] = axes.axhline(cycle_time, color=INK, lw=1, ls="--")
    if (factor := line.flexibility_factor or 1) > 1:
        legend[f"Cycle time × {factor:g}"] = axes.axhline(cycle_time * factor, color=INK, lw=1, ls=":")
    load = "Load a workplace" if balance.parallel_stations else "Load with waits" if line.post_names else "Load"
    axes.set(xlabel="Station", ylabel=headed(load, line.time_unit), xlim=(0.4, len(stations) + 0.6), ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(25, integer=True, min_n_ticks=1))
    add_legend(figure, legend, columns=7 if max(map(len, legend)) <= 18 else 3)
    return figure
