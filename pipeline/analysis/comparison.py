"""Two solvers, or two versions of one, on the problems that both were given. A is the baseline."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pipeline.analysis.claims import TOLERANCE
from pipeline.analysis.convergence import NO_HISTORY, primal_integral, relative_gap
from pipeline.analysis.means import graph_interval
from pipeline.analysis.rank_tests import wilcoxon
from pipeline.analysis.seeds import over_seeds, with_values
from pipeline.analysis.solvers import is_proven
from pipeline.line import InputError

SHIFT_SECONDS = 0.1  # added to every time, so that noise in tiny ones does not decide a ratio
NOTABLE_RATIO = 1.1  # a smaller difference in time is a tie
_SHOWN = 10


@dataclass(frozen=True)
class TimeRatio:
    """B's shifted geometric mean time over A's, with a 95% interval and Wilcoxon's p. NaN where there is none."""

    pairs: int
    ratio: float
    low: float
    high: float
    p_value: float


@dataclass(frozen=True)
class Means:
    """A's mean and B's, with a 95% interval for B's minus A's. NaN where there is none."""

    pairs: int
    a: float
    b: float
    low: float
    high: float


@dataclass(frozen=True)
class Comparison:
    """Wins and losses are B's."""

    a: str
    b: str
    pairs: int
    proven_a: int
    proven_b: int
    wins: int
    ties: int
    losses: int
    time_ratio: TimeRatio  # on all pairs, with a time-out counted as its limit
    time_ratio_both_proven: TimeRatio
    cost_p_value: float
    contradictions: list[str]
    warnings: list[str]
    regression: str | None
    largest_regressions: list[dict[str, Any]]
    final_gap: Means  # in percent of the cost
    final_gap_neither_proven: Means
    primal_integral: Means  # in seconds
    primal_integral_neither_proven: Means
    _pairs: pd.DataFrame = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that `linelab compare --json` prints."""
        return without_nan({key: value for key, value in vars(self).items() if not key.startswith("_")})


def without_nan(value: Any) -> Any:
    """Plain values for JSON, with None for what is not defined."""
    if isinstance(value, TimeRatio | Means):
        value = vars(value)
    if isinstance(value, dict):
        return {key: without_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return [without_nan(item) for item in value]
    return None if pd.isna(value) else value


def compare_solves(a: pd.DataFrame, b: pd.DataFrame, name_a: str, name_b: str) -> Comparison:
    """`a` and `b` are one solver's rows of `results.parquet` each. Solves pair by instance content and layout.

    Seeds are averaged first. For a shortest-cycle problem, the cycle time takes the place of the cost.

    The primal integral needs a further column `history`, as `convergence` describes it.
    """
    keys = ["instance_hash", "layout"]
    void = list(dict.fromkeys([*_void_claims(a), *_void_claims(b)]))
    a, b = (_over_seeds(_measured(side)).drop_duplicates(keys) for side in (a, b))
    pairs = a.merge(b, on=keys, suffixes=("_a", "_b"))
    if pairs.empty:
        raise InputError(f"{name_a} and {name_b} have no instance and layout in common")
    pairs["log_ratio"] = np.log((pairs["time_b"] + SHIFT_SECONDS) / (pairs["time_a"] + SHIFT_SECONDS))
    pairs["verdict"], pairs["reason"] = _verdicts(pairs)
    pairs = _with_integrals(pairs)
    neither_proven = pairs[~pairs["proven_a"] & ~pairs["proven_b"]]
    everything, contradictions = _time_ratio(pairs), _contradictions(pairs, name_a, name_b) + void
    lost = pairs[pairs["verdict"] < 0].assign(
        by_time=lambda rows: rows["reason"] == "time", dearer=lambda rows: rows["cost_b"] / rows["cost_a"]
    )
    worst = lost.sort_values(["by_time", "dearer", "log_ratio"], ascending=[True, False, False], na_position="first")
    shown = [f"{column}_{side}" for column in ("status", "cost", "seconds") for side in "ab"]
    worst = worst.rename(columns={"instance_b": "instance"})[["instance", "layout", "reason", *shown]].head(_SHOWN)
    warnings = _warnings(pairs, len(a), len(b))
    if _gain(pairs) > 0 and _is_slower(everything):
        warnings.append(
            f"B takes {everything.ratio:.2f} times as long, but gains more proofs and balances than it loses"
        )
    cost_changes = (pairs["cost_b"] - pairs["cost_a"]) / pairs["cost_a"].clip(lower=1e-9)
    return Comparison(
        a=name_a,
        b=name_b,
        pairs=len(pairs),
        proven_a=int(pairs["proven_a"].sum()),
        proven_b=int(pairs["proven_b"].sum()),
        wins=int((pairs["verdict"] > 0).sum()),
        ties=int((pairs["verdict"] == 0).sum()),
        losses=len(lost),
        time_ratio=everything,
        time_ratio_both_proven=_time_ratio(pairs[pairs["proven_a"] & pairs["proven_b"]]),
        cost_p_value=_wilcoxon(cost_changes.dropna().round(9)),
        contradictions=contradictions,
        warnings=warnings,
        regression=_regression(pairs, everything, contradictions),
        largest_regressions=worst.to_dict("records"),  # type: ignore[arg-type]
        final_gap=_means(pairs, "gap"),
        final_gap_neither_proven=_means(neither_proven, "gap"),
        primal_integral=_means(pairs, "integral"),
        primal_integral_neither_proven=_means(neither_proven, "integral"),
        _pairs=pairs,
    )


def _measured(solves: pd.DataFrame) -> pd.DataFrame:
    """A solve that failed, or gave up with no balance, has not earned its short time: it counts as its limit."""
    solves = solves.assign(cost=with_values(solves)["value"])
    empty_handed = solves["cost"].isna() & ~is_proven(solves)
    histories = solves.get("history", [None] * len(solves))
    histories = [
        NO_HISTORY if status == "failed" else own for status, own in zip(solves["status"], histories, strict=True)
    ]
    return solves.assign(
        proven=is_proven(solves),
        time=solves["seconds"].mask(empty_handed, solves["time_limit"]),
        gap=np.where(is_proven(solves), 0, 100 * relative_gap(solves["cost"], solves["bound"])),
        history=pd.Series([None if own is None else [own] for own in histories], index=solves.index, dtype=object),
        has_failed=solves["status"] == "failed",
        found=solves["cost"].notna().astype(float),
        least_cost=solves["cost"],
        claimed=solves["bound"].mask(solves["status"] == "infeasible", np.inf),
    )


def _over_seeds(solves: pd.DataFrame) -> pd.DataFrame:
    """`found` becomes the share of the seeds that have a balance, and `history` a list of all of theirs."""
    problems = over_seeds(solves, ["instance", "layout"])
    if len(problems) == len(solves):
        return solves
    means = dict.fromkeys(("time", "gap", "found"), "mean")
    extremes = {"proven": "all", "has_failed": "any", "least_cost": "min", "claimed": "max"}
    history = {"history": lambda own: None if own.isna().any() else own.sum()}
    seeds = solves.groupby(["instance", "layout"], sort=False).agg(means | extremes | history)
    return problems.assign(**seeds.reset_index(drop=True))


def _with_integrals(pairs: pd.DataFrame) -> pd.DataFrame:
    """The pairs with their primal integrals, against the better side's cost, for as long as both could run."""
    horizon = pairs[["time_limit_a", "time_limit_b"]].min(axis=1)
    horizon = horizon.where(np.isfinite(horizon), pairs[["seconds_a", "seconds_b"]].max(axis=1))
    best = pairs[["least_cost_a", "least_cost_b"]].min(axis=1)
    pairs = pairs.assign(best=best, horizon=horizon, integral_a=np.nan, integral_b=np.nan)
    if pairs["history_a"].isna().any() or pairs["history_b"].isna().any():
        return pairs
    found = pairs.dropna(subset="best")
    for side in "ab":
        integrals = [
            sum(primal_integral(history, best, horizon) for history in histories) / len(histories)
            for histories, best, horizon in zip(found[f"history_{side}"], found["best"], found["horizon"], strict=True)
        ]
        pairs[f"integral_{side}"] = pd.Series(integrals, index=found.index, dtype=float)
    return pairs


def _means(pairs: pd.DataFrame, figure: str) -> Means:
    known = pairs.dropna(subset=f"{figure}_a")
    a, b = known[f"{figure}_a"], known[f"{figure}_b"]
    return Means(len(known), float(a.mean()), float(b.mean()), *graph_interval(b - a, known["graph_a"]))


def _verdicts(pairs: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """+1 where B is better: by a cheaper balance, else by a proof, else by a notably shorter time to the same end."""
    cost_a, cost_b = pairs["cost_a"].fillna(np.inf), pairs["cost_b"].fillna(np.inf)
    a_is_cheaper = cost_a < cost_b * (1 - TOLERANCE)
    b_is_cheaper = cost_b < cost_a * (1 - TOLERANCE)
    by_finding = np.sign(pairs["found_b"] - pairs["found_a"])
    by_cost = by_finding.where(by_finding != 0, b_is_cheaper.astype(int) - a_is_cheaper.astype(int))
    by_proof = pairs["proven_b"].astype(int) - pairs["proven_a"].astype(int)
    by_failure = pairs["has_failed_a"].astype(int) - pairs["has_failed_b"].astype(int)
    by_time = -np.sign(pairs["log_ratio"]) * (pairs["log_ratio"].abs() > np.log(NOTABLE_RATIO))
    decisive = [by_failure != 0, by_cost != 0, by_proof != 0, by_time != 0]
    verdict = np.select(decisive, [by_failure, by_cost, by_proof, by_time], 0)
    return verdict, np.select(decisive, ["failure", "cost", "proof", "time"], "")


def _time_ratio(pairs: pd.DataFrame) -> TimeRatio:
    logs = pairs["log_ratio"]
    interval = graph_interval(logs, pairs["graph_a"])
    ratio, low, high = np.exp([logs.mean(), *interval]).tolist()
    return TimeRatio(len(pairs), ratio, low, high, _wilcoxon(logs))


def _wilcoxon(differences: pd.Series) -> float:
    return wilcoxon(differences)[1] if differences.ne(0).any() else np.nan


def _contradictions(pairs: pd.DataFrame, name_a: str, name_b: str) -> list[str]:
    found = []
    names = {"a": name_a, "b": name_b}
    for claims, finds in (("a", "b"), ("b", "a")):
        claimer, finder = names[claims], names[finds]
        bound = pairs[f"claimed_{claims}"]
        for index, row in pairs[bound > pairs[f"least_cost_{finds}"] * (1 + TOLERANCE)].iterrows():
            claim = "that there is no balance" if np.isinf(bound[index]) else f"a bound of {bound[index]:g}"
            proof = f"{finder} has a checked balance at {row[f'least_cost_{finds}']:g}"
            found.append(f"{row['instance_a']} {row['layout']}: {claimer} claims {claim}, but {proof}")
    return found


def _void_claims(solves: pd.DataFrame) -> list[str]:
    """Void the claims that were contradicted within their own study, and are no longer in its table."""
    void = solves.dropna(subset="contradiction") if "contradiction" in solves else solves.head(0)
    return [f"{row.instance} {row.layout}: {row.contradiction}" for row in void.itertuples()]


def _warnings(pairs: pd.DataFrame, count_a: int, count_b: int) -> list[str]:
    warnings = []
    if differing := (pairs["time_limit_a"] != pairs["time_limit_b"]).sum():
        warnings.append(f"the time limits differ on {differing} of {len(pairs)} pairs")
    machines = [sorted(pairs[f"cpu_{side}"].dropna().unique()) for side in "ab"]
    if len({*machines[0], *machines[1]}) > 1:
        warnings.append(f"the machines differ: {', '.join(machines[0])} against {', '.join(machines[1])}")
    if max(count_a, count_b) > len(pairs):
        warnings.append(
            f"{count_a - len(pairs)} solves of A and {count_b - len(pairs)} of B have no partner, and are left out"
        )
    for side in "ab":
        if missing := pairs[f"history_{side}"].isna().sum():
            warnings.append(
                f"{side.upper()} has no history of its costs on {missing} of {len(pairs)} pairs, so there is no "
                "primal integral; a study run into a new folder has one"
            )
    if any(failed := [pairs[f"has_failed_{side}"].sum() for side in "ab"]):
        warnings.append(f"A failed on {failed[0]} pairs and B on {failed[1]}; a failure counts as its time limit")
    timed_out = [
        ~pairs[f"proven_{side}"]
        & ~pairs[f"has_failed_{side}"]
        & (pairs[f"time_{side}"] >= 0.9 * pairs[f"time_limit_{side}"])
        for side in "ab"
    ]
    if timed_out[0].any() or timed_out[1].any():
        warnings.append(
            f"A ran out of time on {timed_out[0].sum()} pairs and B on {timed_out[1].sum()}; counted at their limits, "
            "they understate the time that a proof would take"
        )
    return warnings


def _regression(pairs: pd.DataFrame, time: TimeRatio, contradictions: list[str]) -> str | None:
    if contradictions:
        return "a proof or bound is contradicted"
    if failures := ((pairs["verdict"] < 0) & (pairs["reason"] == "failure")).sum():
        return f"B fails on {failures} problems on which A does not"
    if _gain(pairs) < 0:
        return "B loses more proofs and balances than it gains"
    return f"B takes {time.ratio:.2f} times as long" if _gain(pairs) == 0 and _is_slower(time) else None


def _gain(pairs: pd.DataFrame) -> float:
    """B's wins less its losses, on balances and proofs. These come before time."""
    return pairs.loc[pairs["reason"].isin(["cost", "proof"]), "verdict"].sum()


def _is_slower(time: TimeRatio) -> bool:
    return time.ratio > NOTABLE_RATIO and (time.p_value < 0.05 if np.isnan(time.low) else time.low > 1)
