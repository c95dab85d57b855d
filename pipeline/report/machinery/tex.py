"""A table as LaTeX, for the package booktabs."""

import re

from pipeline.report.machinery.tables import TEXT, Column, Styled, Table

_ESCAPES = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",  # these two would be read as options of the line break before them
    "*": "{*}",
    "–": "--",
    "−": "$-$",
    "×": r"$\times$",
    "≥": r"$\geq$",
    "′": "$'$",
}


def to_tex(table: Table) -> str:
    """A `tabular` to `\\input` into a table of one's own. The title and the note are comments."""
    alignment = "".join("l" if column.style == TEXT else "r" for column in table.columns)
    lines = [f"% {_one_line(text)}" for text in (table.title, table.note, r"Needs \usepackage{booktabs}.") if text]
    lines += [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", *_group_lines(table)]
    lines += [_row([_escaped(column.heading) for column in table.columns]), r"\midrule"]
    rows = zip(table.rows, table.shown_rows(), strict=True)
    lines += [_row(list(map(_cell, table.columns, values, texts))) for values, texts in rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def _group_lines(table: Table) -> list[str]:
    if not any(column.group for column in table.columns):
        return []
    cells, rules, first = [], [], 1
    for columns in table.groups():
        cells.append(rf"\multicolumn{{{len(columns)}}}{{c}}{{{_escaped(columns[0].group)}}}")
        if columns[0].group:
            rules.append(rf"\cmidrule(lr){{{first}-{first + len(columns) - 1}}}")
        first += len(columns)
    return [_row(cells), " ".join(rules)]


def _cell(column: Column, value: object, text: str) -> str:
    shown = _escaped(text if column.style == TEXT else re.sub("^-", "−", text))
    return rf"\textbf{{{shown}}}" if isinstance(value, Styled) and value.mark == "differs" else shown


def _row(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _escaped(text: str) -> str:
    return "".join(_ESCAPES.get(sign, sign) for sign in _one_line(text))


def _one_line(text: str) -> str:
    return " ".join("".join(sign if sign.isprintable() else " " for sign in text).split())
