"""Ranking the solvers of one or more studies."""

import logging
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pipeline.analysis.claims import Claim, contradictions, voided
from pipeline.analysis.comparison import without_nan
from pipeline.analysis.findings import contradiction_texts, record_texts
from pipeline.analysis.ranking import Ranking, class_title, rank_solvers
from pipeline.analysis.summary import ranking_metrics
from pipeline.line import InputError
from pipeline.report.machinery.bundle import write_bundle
from pipeline.report.machinery.page import Page
from pipeline.report.studies.ranking import contradiction_sections, ranking_sections, record_sections
from pipeline.study.design.plan import StudyPlan
from pipeline.study.export import Stored, read_study
from pipeline.study.record.folder import StudyFolder
from pipeline.study.tracking import stores

_log = logging.getLogger("linelab")


@dataclass(frozen=True)
class RankedStudies:
    ranking: Ranking
    contradictions: list[str]
    records: list[str]
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The object that `linelab rank --json` prints."""
        found = {"contradictions": self.contradictions, "records": self.records, "warnings": self.warnings}
        return without_nan(self.ranking.to_dict()) | found


def rank_studies(paths: Sequence[Path], by: Sequence[str] = (), output: Path | None = None) -> RankedStudies:
    """Rank all their solvers, write the page with its tables and charts, and record it in the last one's MLflow."""
    folders = list({folder.path.resolve(): folder for folder in map(StudyFolder, paths)}.values())
    plans = [StudyPlan.load(folder) for folder in folders]
    output = output or folders[-1].ranking
    if output.is_file() or StudyFolder(output).journal.exists():
        raise InputError(f"--output {output}: must be a folder, and not a study's, whose report would be overwritten")
    studies = [read_study(plan, folder) for plan, folder in zip(plans, folders, strict=True)]
    results, convergence = _solves_of(plans, folders, studies)
    warnings = [*_warnings(results, plans, studies), *_disputed_references(results)]
    results = _judged_together(results) if len(folders) > 1 else results
    ranking = rank_solvers(results, _columns(by, plans))
    if ranking is None:
        counts = results.drop_duplicates(["line", "layout", "solver"])["solver"].value_counts(sort=False)
        each = ", ".join(f"{solver} has {count:,}" for solver, count in counts.items())
        raise InputError(f"no problem was given to all the solvers, with the same line and layout: {each}")
    ranked = RankedStudies(ranking, contradiction_texts(results), record_texts(results), warnings)
    title = "Ranking: " + ", ".join(dict.fromkeys(plan.title for plan in plans))
    about = {name: ", ".join(dict.fromkeys(p.about.get(name, "unknown") for p in plans)) for name in plans[-1].about}
    sections = [*contradiction_sections(ranked.contradictions), *ranking_sections(ranking, convergence)]
    alerts = [f"Warning: {warning}." for warning in warnings]
    files = write_bundle(Page(title, [*sections, *record_sections(ranked.records)], about, alerts), output)
    _log.info("Wrote %s, with its tables and charts", files[0])
    tracking = plans[-1].tracking
    with stores.as_a_view(tracking.uri, "Run this command again to record the ranking."):
        if tracking.uri:
            from pipeline.study.tracking.runs import track_findings

            tracking = tracking.model_copy(update={"uri": stores.store_of(tracking.uri, folders[-1])})
            metrics = ranking_metrics(ranking, with_proofs=True) | {"contradictions": len(ranked.contradictions)}
            track_findings(tracking, title, metrics, about | {"warnings": "; ".join(warnings)}, files)
    return ranked


def _solves_of(
    plans: list[StudyPlan], folders: list[StudyFolder], studies: list[Stored]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The results and the convergence of all, with lines known by their content and solvers by a name of their own."""
    uses = Counter(solver.label for plan in plans for solver in plan.solvers)
    places = [folder.path.name for folder in folders]
    places = places if len(set(places)) == len(places) else [str(folder.path) for folder in folders]
    tables, curves = [], []
    for number, (plan, folder, place, study) in enumerate(zip(plans, folders, places, studies, strict=True)):
        results = study.tables["results"]
        if results.empty:
            raise InputError(f"{folder.path}: no solve has finished, and only solves can be ranked")
        lines = {instance.name: f"{instance.hash} {instance.twin}" for instance in plan.instances}
        names = {s.label: s.label if uses[s.label] == 1 else f"{s.label} ({place})" for s in plan.solvers}
        own = {"line": results["instance"].map(lines), "solver": results["solver"].map(names), "study_folder": place}
        tables.append(results.assign(**own, key=f"{number} " + results["key"]))
        curves.append(study.histories.table().assign(key=lambda table, number=number: f"{number} " + table["key"]))
    return pd.concat(tables, ignore_index=True), pd.concat(curves, ignore_index=True)


def _disputed_references(results: pd.DataFrame) -> list[str]:
    known = results.dropna(subset="best_known").drop_duplicates(["line", "layout", "best_known"])
    return [
        f"the references differ on {rows['instance'].iloc[0]} {layout}, and the lowest counts: "
        + ", ".join(f"{row.best_known:.12g} in {row.study_folder}" for row in rows.itertuples())
        for (_, layout), rows in known[known.duplicated(["line", "layout"], keep=False)].groupby(["line", "layout"])
    ]


def _judged_together(results: pd.DataFrame) -> pd.DataFrame:
    """One study's references hold for all, and its balances may contradict another's proofs."""
    problems = [results["line"], results["layout"], results["ignores_crossover"]]
    best_known = results["best_known"].groupby(problems).transform("min")
    optimum = results["best_known"].where(results["best_known_proven"]).groupby(problems).transform("max")
    is_proven = optimum == best_known  # and so not where two proven references differ
    results = results.assign(best_known=best_known, best_known_proven=is_proven)
    bounds = results["bound"].mask(results["status"] == "infeasible", math.inf)
    facts = results[["solver", "layout", "value"]].assign(bound=bounds, is_blind=results["ignores_crossover"])
    claims = [Claim(*row) for row in facts.astype(object).where(facts.notna(), None).itertuples(index=False)]
    optima = best_known.where(is_proven).to_numpy()
    for rows in results.groupby("line").indices.values():
        known = {claims[row].layout: optima[row] for row in rows if not math.isnan(optima[row])}
        for position, cause in contradictions([claims[row] for row in rows], known).items():
            status = voided(results.at[rows[position], "status"])
            results.loc[rows[position], ["status", "bound", "contradiction"]] = status, math.nan, cause
    return results


def _columns(by: Sequence[str], plans: list[StudyPlan]) -> list[str]:
    factors = [factor for plan in plans for factor in plan.factors]
    known = {class_title(column): column for column in ("graph", "layout", *factors)}
    if unknown := [name for name in by if name not in known]:
        raise InputError(f"--by: there is no class or factor {unknown[0]!r}; choose from {', '.join(known)}")
    return [known[name] for name in dict.fromkeys(by)]


def _warnings(results: pd.DataFrame, plans: list[StudyPlan], studies: list[Stored]) -> list[str]:
    warnings = []
    for plan, (_, _, status) in zip(plans, studies, strict=True):
        if status.done < status.total:
            warnings.append(f"{plan.title} is unfinished: {status.done:,} of {status.total:,} jobs are done")
        if status.failures:
            warnings.append(f"failed jobs in {plan.title}: {len(status.failures):,}")
    limits = results.groupby("solver", sort=False)["time_limit"].max()
    if limits.nunique() > 1:
        warnings.append("the time limits differ: " + ", ".join(f"{name} {s:g} s" for name, s in limits.items()))
    if len(machines := results["cpu"].dropna().unique()) > 1:
        warnings.append(f"the machines differ: {', '.join(machines)}")
    return warnings
