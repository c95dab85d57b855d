"""PI by the length of the line: what the found balances show, and what the bounds allow."""

import pandas as pd

from pipeline.analysis.means import graph_interval


def pi_by_size(pairs: pd.DataFrame, tasks: pd.Series) -> pd.DataFrame:
    """A row per level of `tasks` that has a pair, in their order. Both arguments are indexed by instance."""
    rows = {}
    for size, own in pairs.groupby(tasks.loc[pairs.index], observed=True):
        interval_low, interval_high = graph_interval(own["pi"], own["graph"])
        rows[size] = {
            "pairs": len(own),
            "proven": own["proven"].sum(),
            "interval_low": interval_low,
            "interval_high": interval_high,
            **own[["pi", "pi_low", "pi_high", "straight_gap", "u_gap"]].mean(),
        }
    return pd.DataFrame.from_dict(rows, orient="index")
