"""Whether the best settings beat the defaults on graphs that the search has not seen."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from pipeline.analysis.means import ALPHA, graph_interval
from pipeline.analysis.rank_tests import duels
from pipeline.study.tuning.problems import NO_BALANCE, Problems
from pipeline.study.tuning.space import Settings

_FEW_GRAPHS = 6  # fewer could all favour one side by chance more often than one time in twenty


@dataclass(frozen=True)
class Verdict:
    """Deviations are percents, and differences are the tuned settings' less the defaults', so lower is better."""

    problems: pd.DataFrame  # graph, instance, layout, best_known, defaults, tuned and difference
    figures: dict[str, Any]
    is_of_the_defaults: bool  # the search has found nothing better

    @property
    def word(self) -> str:
        """The verdict needs the test and the interval, as the test treats a graph's problems as independent."""
        if self.figures["p"] < ALPHA and self.figures["difference_high"] < 0:
            return "better"
        if self.figures["p"] < ALPHA and self.figures["difference_low"] > 0:
            return "worse"
        return "undecided"

    @property
    def sentence(self) -> str:
        if self.is_of_the_defaults:
            return "No setting beat the defaults on the training graphs, so the defaults stay."
        return {
            "better": "On the held-out graphs the tuned settings are better than the defaults.",
            "worse": "On the held-out graphs the tuned settings are worse than the defaults.",
            "undecided": "The held-out graphs do not show that the tuned settings are better than the defaults.",
        }[self.word]

    @property
    def warnings(self) -> list[str]:
        warnings, graphs = [], self.problems["graph"].nunique()
        if graphs < _FEW_GRAPHS:
            warnings.append(f"Only {graphs} graphs are held out, so the interval is likely too narrow.")
        defaults, tuned = self.figures["defaults_unsolved"], self.figures["tuned_unsolved"]
        if defaults or tuned:
            warnings.append(
                f"Held-out solves that failed or found no balance count as {NO_BALANCE:,.0f}%: "
                f"{defaults} with the defaults, and {tuned} with the tuned settings."
            )
        return warnings


def judge(best: Settings, held_out: Problems) -> Verdict:
    defaults, tuned = held_out.deviations({}), held_out.deviations(best)
    graphs = {instance.name: instance.graph for instance in held_out.instances}
    table = pd.DataFrame(
        [(graphs[own[0]], *own, held_out.best_known.get(own), defaults[own], tuned[own]) for own in defaults],
        columns=["graph", "instance", "layout", "best_known", "defaults", "tuned"],
    )
    differences = table["difference"] = (table["tuned"] - table["defaults"]).round(7)
    low, high = graph_interval(differences, table["graph"])
    (duel,) = duels(pd.DataFrame({"tuned": differences, "defaults": 0.0}))
    figures = {
        "defaults_deviation": float(table["defaults"].mean()),
        "tuned_deviation": float(table["tuned"].mean()),
        "difference": float(differences.mean()),
        "difference_low": low,
        "difference_high": high,
        "wins": duel.wins,
        "ties": duel.ties,
        "losses": duel.losses,
        "p": duel.p,
        "defaults_unsolved": _unsolved({}, held_out),
        "tuned_unsolved": _unsolved(best, held_out),
    }
    return Verdict(table, figures, is_of_the_defaults=not best)


def _unsolved(settings: Settings, held_out: Problems) -> int:
    return sum(job.value_of(outcome) is None for job, outcome in held_out.solves(settings))
