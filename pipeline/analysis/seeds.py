"""Averaging over seeds. Runs of one solver on one problem are not independent problems, so statistics start here."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

_AVERAGED = ("cost", "value", "bound", "stations", "seconds")


def with_values(results: pd.DataFrame) -> pd.DataFrame:
    """The table with the column `value`, which is the cost where it has none."""
    return results.assign(value=results["value" if "value" in results else "cost"].astype(float))


def over_seeds(results: pd.DataFrame, keys: Sequence[str] = ("instance", "layout", "solver")) -> pd.DataFrame:
    """A row for each problem and solver, with the means of the seeds that have a figure.

    It is `optimal` or `infeasible` only if it is with every seed. `lowest` is the best seed's value.
    """
    if not results.duplicated(list(keys)).any():
        return results
    case = results.groupby(list(keys), sort=False).ngroup()
    status, has_balance = results["status"].astype(object), results["cost"].notna()
    conditions = {
        "optimal": status.eq("optimal").groupby(case).all(),
        "infeasible": status.eq("infeasible").groupby(case).all(),
        "feasible": has_balance.groupby(case).any(),
        "failed": status.eq("failed").groupby(case).any(),
    }
    means = results[[column for column in _AVERAGED if column in results]].astype(float).groupby(case).mean()
    firsts = results[~case.duplicated()].reset_index(drop=True)
    lowest = with_values(results)["value"].groupby(case).min()
    return firsts.assign(
        **means, lowest=lowest, status=np.select(list(conditions.values()), list(conditions), "unknown")
    )
