"""What the walk across the U takes from its saving, and how much of that balancing for the walk wins back."""

import math
from itertools import pairwise

import pandas as pd

from pipeline.analysis.means import graph_interval
from pipeline.analysis.simulations import is_blind, saving_per_unit

FACTOR = "crossover_time"
#: Percent saved per unit: balanced blind and nobody walks, balanced blind, and balanced for the walk.
SAVINGS = ("free", "blind", "aware")


def pair_blind(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each line with a crossover time that was simulated in all three ways, in the first scenario.

    Beside the `SAVINGS` it has each U's saving in cost (`_pi`), its output in percent of the plan (`_rate`), and the
    crossover time in percent of the cycle time (`share`).
    """
    if FACTOR not in runs or not pd.api.types.is_numeric_dtype(runs[FACTOR]):
        return pd.DataFrame()
    runs = runs[runs[FACTOR] > 0]
    blind, aware = runs[is_blind(runs)], runs[~is_blind(runs)]
    if blind.empty or aware.empty:
        return pd.DataFrame()
    staffing, buffer = aware.iloc[0][["staffing", "buffer"]]

    def savings(own: pd.DataFrame, walking: float) -> pd.DataFrame:
        solver = "auto" if (own["solver"] == "auto").any() else own["solver"].iloc[0]
        scenario = (own["staffing"] == staffing) & (own["buffer"] == buffer) & (own["walking"] == walking)
        return saving_per_unit(own[scenario & (own["solver"] == solver)]).set_index("instance")

    ways = {"free": savings(blind, 0), "blind": savings(blind, 1), "aware": savings(aware, 1)}
    pairs = runs.drop_duplicates("instance").set_index("instance")[["graph", FACTOR]]
    for name, way in ways.items():
        pairs[name], pairs[f"{name}_pi"], pairs[f"{name}_rate"] = way["pi_per_unit"], way["pi"], way["u_rate"]
    pairs["share"] = 200 * ways["aware"]["crossing_share"]  # that is of one way
    return pairs.dropna(subset=list(SAVINGS))


def won_back(pairs: pd.DataFrame) -> float:
    """The percentage of the blind balances' loss to walking that the others do not have; NaN without a loss."""
    loss = (pairs["free"] - pairs["blind"]).sum()
    return float(100 * (pairs["aware"] - pairs["blind"]).sum() / loss) if loss > 1e-9 else math.nan


def saving_curve(pairs: pd.DataFrame, way: str) -> pd.DataFrame:
    """By crossover time, the `mean` saving per unit with its interval. At 0 it is the saving without a walk."""
    groups = [(0, pairs["free"], pairs["graph"])]
    groups += [(time, group[way], group["graph"]) for time, group in pairs.groupby(FACTOR)]
    rows = {time: [saved.mean(), *graph_interval(saved, graphs)] for time, saved, graphs in groups}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["mean", "low", "high"])


def break_even(savings: pd.Series) -> float:
    """Where a curve first comes down to 0, on straight lines between its points. Infinite if it stays above."""
    if savings.isna().any():
        return math.nan
    if savings.iloc[0] <= 0:
        return 0.0
    for (before, above), (after, below) in pairwise(zip(savings.index, savings, strict=True)):
        if below <= 0:
            return float(before + (after - before) * above / (above - below))
    return math.inf
