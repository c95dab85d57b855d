"""The page of a paper, and the summary of all four."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from pipeline.papers.items import DIFFERS, OWN_INSTANCES, REPRODUCED, VERDICTS, Cell, Item, Part
from pipeline.report.machinery.page import Block, Card, Page, Section
from pipeline.report.machinery.tables import Column, Styled, Table

Record = dict[str, Any]  # an item, as in the JSON

_MEANINGS = {
    REPRODUCED: "The paper's inputs give its values.",
    DIFFERS: "They do not. The cells are marked, and the cause is named.",
    OWN_INSTANCES: "The inputs are unpublished or lost, so the same experiment ran on ours.",
}
_SIDES = ("Printed", "Ours", "Range", "Exact")
_MOST_SIDE_BY_SIDE = 13  # columns of numbers; a wider table has a row for each side


def paper_page(title: str, items: Sequence[Item], about: dict[str, str]) -> Page:
    records = [item.to_dict() for item in items]
    summary = Section("Verdicts", [_cards(records), _verdict_table("verdicts", records, "")])
    return Page(title, [summary, *map(_section, items)], about, links={"← All papers": "../index.html"})


def summary_page(papers: Mapping[str, tuple[str, list[Record]]], about: dict[str, str]) -> Page:
    """`papers` has each one's title and items, by the name of its folder."""
    everything = [record for _, records in papers.values() for record in records]
    sections = [Section("Verdicts", [_cards(everything)])]
    for paper, (title, records) in papers.items():
        sections.append(Section(title, [_verdict_table(paper, records, f"{paper}/report.html")]))
    return Page("The papers, regenerated", sections, about)


def finding(record: Record) -> str:
    """What an item's verdict rests on, in a few words."""
    judged = [cell["agrees"] for cell in record["cells"] if cell["agrees"] is not None]
    facts = [f"{sum(judged)} of {len(judged)} cells agree."] if judged else []
    if holds := [conclusion["holds"] for conclusion in record["conclusions"]]:
        one = "The conclusion holds." if holds[0] else "The conclusion does not hold."
        facts.append(f"{sum(holds)} of {len(holds)} conclusions hold." if len(holds) > 1 else one)
    return " ".join(facts)


def _cards(records: list[Record]) -> list[Card]:
    counts = Counter(record["verdict"] for record in records)
    return [Card(verdict.capitalize(), str(counts[verdict]), _MEANINGS[verdict]) for verdict in VERDICTS]


def _verdict_table(name: str, records: list[Record], page: str) -> Table:
    rows = [
        [
            Styled(record["item"], link=f"{page}#section-{number}"),
            record["title"],
            Styled(record["verdict"], mark="differs" if record["verdict"] == DIFFERS else ""),
            " ".join([finding(record), *record["causes"]]),
        ]
        for number, record in enumerate(records, start=2)
    ]
    return Table(name, "Tables and figures", list(map(Column, ("Item", "Content", "Verdict", "Finding"))), rows)


def _section(item: Item) -> Section:
    detail = (
        f"{item.judged - len(item.differing)} of {item.judged} cells agree. {item.tolerance}" if item.judged else ""
    )
    cards = [Card(item.title, item.verdict, detail or _MEANINGS[item.verdict])]
    cards += [
        Card(claim, "holds" if holds else "does not hold", evidence) for claim, holds, evidence in item.conclusions
    ]
    blocks: list[Block] = [cards, *item.causes, *([item.note] if item.note else [])]
    if item.shows_parts:
        blocks += [_table(part) for part in item.parts]
    return Section(item.name, [*blocks, *item.blocks])


def _table(part: Part) -> Table:
    """The paper's rows and columns, with the sides of each cell next to each other if they fit, or else above."""
    rows = list(dict.fromkeys(cell.row for cell in part.cells))
    shown = {(cell.row, cell.column, side): value for cell in part.cells for side, value in _sides(cell).items()}
    names = max(([cell.column for cell in part.cells if cell.row == row] for row in rows), key=len)
    names = list(dict.fromkeys([*names, *(cell.column for cell in part.cells)]))
    pairs = [(name, side) for name in names for side in _SIDES if any((row, name, side) in shown for row in rows)]
    keys = [Column(heading, is_key=True) for heading in part.by.split(": ")]
    body: list[list[Any]] = []
    if len(pairs) <= _MOST_SIDE_BY_SIDE:
        columns = [Column(side, "g", name, printed=side == "Printed") for name, side in pairs]
        body = [[*row.split(": "), *(shown.get((row, *pair), "") for pair in pairs)] for row in rows]
    else:
        columns = [Column("Source"), *(Column(n.rpartition(": ")[2], "g", n.rpartition(": ")[0]) for n in names)]
        for row in rows:
            sides = [side for side in _SIDES if any((row, name, side) in shown for name in names)]
            body += [[*row.split(": "), side, *(shown.get((row, name, side), "") for name in names)] for side in sides]
    return Table(re.sub(r"\W+", "_", part.name.lower()), part.name, [*keys, *columns], body)


def _sides(cell: Cell) -> dict[str, Styled]:
    def style(value: Any) -> str:
        """A number's style as printed, with a further digit where that hides a mean or a difference."""
        if cell.decimals is None:
            return ".2f" if isinstance(value, float) and not value.is_integer() else ".0f"
        is_rounded = isinstance(value, float) and abs(value - round(value, cell.decimals)) > 1e-9
        is_telling = cell.agrees is not True and cell.decimals < 2 and abs(value or 0) < 100 if is_rounded else False
        return f".{cell.decimals + is_telling}f"

    ours, sides = cell.ours, {}
    if cell.printed is not None:
        quoted = cell.printed if cell.decimals is None else float(cell.printed)
        sides["Printed"] = Styled(quoted, f".{cell.decimals or 0}f", "printed")
    sides["Ours"] = Styled(ours.value, style(ours.value), "differs" if cell.agrees is False else "")
    if ours.span:
        ends = dict.fromkeys(format(end, f"z.{2 if cell.decimals is None else cell.decimals}f") for end in ours.span)
        sides["Range"] = Styled(" to ".join(ends), mark="faint")
    if ours.exact is not None:
        sides["Exact"] = Styled(ours.exact, style(ours.exact))
    return sides
