"""Running the papers' studies, and writing their pages."""

import json
import logging
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from pipeline import printed
from pipeline.formats.files import write_atomically
from pipeline.line import InputError
from pipeline.papers import kara, simaria, tambe, zulch
from pipeline.papers.finished import FinishedStudy
from pipeline.papers.items import VERDICTS
from pipeline.papers.pages import Record, paper_page, summary_page
from pipeline.report.machinery.bundle import write_bundle
from pipeline.study.design import provenance
from pipeline.study.design.config import StudyConfig, TrackingConfig
from pipeline.study.design.loading import load_config
from pipeline.study.record.folder import StudyFolder
from pipeline.study.run import run_sweep
from pipeline.study.tracking import stores

VERSION = 1
PAPERS = {"kara": kara, "zulch": zulch, "simaria": simaria, "tambe": tambe}
_KARAS_STUDY = "outputs/default"  # where `make study` leaves it
_log = logging.getLogger("linelab")


def reproduce(papers: Sequence[str], overrides: Sequence[str], output: Path) -> list[Record]:
    """Regenerate the papers named, or all. `overrides` say where the studies run and are tracked."""
    if unknown := [paper for paper in papers if paper not in PAPERS]:
        raise InputError(f"there is no paper {unknown[0]!r}; choose from {', '.join(PAPERS)}")
    if others := [word for word in overrides if not word.lstrip("+").startswith(("cluster", "tracking"))]:
        raise InputError(f"{others[0]}: only cluster and tracking can be set; for another design, use `linelab run`")
    if output.is_file():
        raise InputError(f"--output {output}: must be a folder")
    configs = {
        paper: {name: _config(name, [*own, *overrides], output) for name, own in module.STUDIES.items()}
        for paper, module in PAPERS.items()
        if paper in papers or not papers
    }
    studies = [config for own in configs.values() for config in own.values()]
    run_sweep(studies, None, on_finish=lambda folder: None, lender=StudyFolder(_KARAS_STUDY))
    records = []
    for paper, own in configs.items():
        finished = {name: FinishedStudy(Path(config.output_dir)) for name, config in own.items()}
        records += _write_paper(paper, finished, output / paper, studies[0].tracking)
    _write_summary(output)
    return records


def _config(name: str, overrides: list[str], output: Path) -> StudyConfig:
    config = load_config([*overrides, f"name=papers-{name}"])
    return config.model_copy(update={"output_dir": str(output / "studies" / name)})


def _write_paper(paper: str, studies: dict[str, FinishedStudy], folder: Path, tracking: TrackingConfig) -> list[Record]:
    _log.info("Writing the page on %s", paper.capitalize())
    items, about = PAPERS[paper].items(studies), provenance.describe()
    sources = {"paper": printed.source(paper), "studies": ", ".join(f"../studies/{name}" for name in studies)}
    files = write_bundle(paper_page(PAPERS[paper].TITLE, items, sources | about), folder)
    records = [{"paper": paper, **item.to_dict()} for item in items]
    write_atomically(folder / "items.json", json.dumps({"version": VERSION, "items": records}))
    with stores.as_a_view(tracking.uri, "Run this command again to record the verdicts."):
        if tracking.uri:
            from pipeline.study.tracking.runs import track_findings

            counts = Counter(item.verdict for item in items)
            metrics = {verdict.replace(" ", "_"): float(counts[verdict]) for verdict in VERDICTS}
            store = tracking.model_copy(update={"uri": stores.absolute_uri(tracking.uri)})
            track_findings(store, f"Paper: {paper}", metrics, about | {i.name: i.verdict for i in items}, files)
    return records


def _write_summary(output: Path) -> None:
    """Write the summary, which lists every paper that has its page there, also from an earlier run."""
    papers = {}
    for paper, module in PAPERS.items():
        with suppress(OSError, ValueError, LookupError, TypeError):
            stored = json.loads((output / paper / "items.json").read_bytes())
            if stored["version"] == VERSION:
                papers[paper] = module.TITLE, stored["items"]
    summary_page(papers, {paper: printed.source(paper) for paper in papers}).write(output / "index.html")
