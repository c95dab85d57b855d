"""Random lines, written as plants write them: in a random mix of habits."""

import csv
import random
from dataclasses import dataclass, field

import openpyxl

VERBS = ["Fit", "Press", "Check", "Sew", "Mount", "Glue", "Wipe", "Balance", "Total check of", "Time", "Label"]
PARTS = ["lid", "rotor", "cable", "collar", "seal", "output shaft", "hinge", "board", "base"]
HEADINGS = [  # id, name, time, predecessors, successors
    ("No", "Description", "Time (s)", "Predecessors", "Successors"),
    ("taskId", "taskName", "durationSec", "dependsOn", "followedBy"),
    ("Op #", "Operations", "SMV", "Preceded by", "Next"),
    ("Nr.", "Bezeichnung", "Vorgabezeit", "Vorgänger", "Nachfolger"),
    ("Código", "Descrição", "Tempo padrão (min)", "Predecessoras", "Sucessoras"),
    ("Kod", "Açıklama", "Süre (sn)", "Öncüller", "Ardıllar"),
    ("序号", "工序名称", "标准工时(秒)", "紧前工序", "紧后工序"),
    ("Номер", "Наименование", "Время, сек", "Предшественники", "Последующие"),
    ("Repère", "Opération", "Durée", "Antécédents", "Suivantes"),  # the ids' heading is not known
]
LIST_STYLES = [", ".join, ";".join, str, lambda ids: ",".join(f"{id}FS" for id in ids)]


@dataclass
class Dressed:
    times: list[float]
    arcs: set[tuple[int, int]]
    sheets: dict[str, list[list]] = field(default_factory=dict)
    habits: list[str] = field(default_factory=list)
    merged: list[tuple[int, int]] = field(default_factory=list)  # cells that hold for the row below too

    def save(self, folder):
        if len(self.sheets) == 1 and not self.merged and "text" in self.habits:
            with (path := folder / "line.csv").open("w", newline="", encoding="utf-8") as file:
                csv.writer(file, delimiter=";" if "semicolons" in self.habits else ",").writerows(self.sheets["Line"])
            return path
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in self.sheets.items():
            sheet = book.create_sheet(name)
            sheet.sheet_state = "hidden" if name == "Old" else "visible"
            for row in rows:
                sheet.append(row)
        for row, column in self.merged:
            book["Line"].merge_cells(start_row=row + 1, end_row=row + 2, start_column=column + 1, end_column=column + 1)
        book.active = book.sheetnames.index("Line")
        book.save(path := folder / "line.xlsx")
        return path


def dress(seed):
    draw = random.Random(seed)
    count = draw.randint(4, 14)
    times = [draw.randint(1, 40) for _ in range(count)]
    if draw.random() < 0.5:
        times = [time / 20 for time in times]
    arcs = {(a, b) for b in range(count) for a in range(b) if draw.random() < 1.3 / b} or {(0, 1)}
    dressed = Dressed(times, arcs)

    def has(habit, chance=0.2):
        if is_so := draw.random() < chance:
            dressed.habits.append(habit)
        return is_so

    has("text", 0.5), has("semicolons", 0.5)
    names = draw.sample([f"{verb} {part}" for verb in VERBS for part in PARTS], count)
    code = draw.choice(
        [lambda k: str(k + 1), lambda k: str(10 * k + 10), lambda k: f"AP{k + 1}", lambda k: chr(65 + k)]
    )
    by_name = has("named by description", 0.15)
    ids = names if by_name else [code(k) for k in range(count)]
    style, none = draw.choice(LIST_STYLES), draw.choice(["", "-", "nan", "None"])
    headings, direction = draw.choice(HEADINGS), draw.choice(["before"] * 6 + ["behind", "pairs", "pairs", "matrix"])
    dressed.habits += [direction, headings[0]]

    def listed(k):
        others = (
            [a for a, b in sorted(arcs) if b == k] if direction == "before" else [b for a, b in sorted(arcs) if a == k]
        )
        return style([ids[other] for other in others]) if others else none

    header = [
        "Operation" if by_name else headings[0],
        headings[1],
        headings[2],
        headings[3 if direction == "before" else 4],
    ]
    rows = [[ids[k], names[k], times[k], listed(k)] for k in range(count)]
    total, tasks = round(sum(times), 2), list(rows)
    if has("section headings"):
        half = count // 2
        subtotal = [["", "Subtotal", round(sum(times[:half]), 2), ""]] if has("subtotal", 0.5) else []
        first, second = (["PREPARATION", "", "", ""], ["ASSEMBLY", "", "", ""])
        rows = [first, *rows[:half], *subtotal, second, *rows[half:]]
    if has("spare rows"):
        rows += [["", "", 0, ""]] * 2
    if has("total", 0.4):
        labels = [["Total", ""], ["", "TOTAL SMV"], ["Summe", "min/pc"], ["", ""], ["Whole line", ""], ["合计", ""]]
        rows.append([*draw.choice(labels), total, ""])
    if has("figures"):
        rows += [[], ["Takt time", "", 60, ""], ["Number of stations", "", 4, ""], ["Line efficiency", "", 0.87, ""]]
    if has("signature"):
        rows += [[], ["Remarks: see the old sheet", "", "", ""], ["", "", "", "Approved by"]]
    if has("units row", 0.1) and "(" not in header[2]:
        rows.insert(0, ["-", "-", "min", "-"])
    columns = [0, *([] if by_name else [1]), 2, *([3] if direction in ("before", "behind") else [])]
    table = [header, *rows]
    if has("no header", 0.06) and direction == "before":
        table = rows
    elif has("shuffled columns"):
        columns[1:] = draw.sample(columns[1:], len(columns) - 1)
    above = [["Line 4, week 12"], []] if has("title") else []
    sheet = [*above, *([row[k] for k in columns] if row else [] for row in table)]
    if has("further column") and table[0] is header:
        for index, row in enumerate(table):
            sheet[len(above) + index] += ["Area" if row is header else "north"] if row is header or row in tasks else []
    if direction == "before" and has("merged cells", 0.3):
        for index, row in enumerate(table[:-1]):
            is_free = (len(above) + index - 1, columns.index(3)) not in dressed.merged
            if row in tasks and table[index + 1] in tasks and row[3] == table[index + 1][3] and is_free:
                dressed.merged.append((len(above) + index, columns.index(3)))

    if has("hidden sheet"):
        dressed.sheets["Old"] = [["No", "Time", "Predecessors"], [1, 5, None], [2, 6, 1]]
    dressed.sheets["Line"] = sheet
    if direction == "pairs":
        pairs = [[ids[a], ids[b]] for a, b in sorted(arcs)]
        top = draw.choice(
            [[["From", "To"]], [["Predecessor", "Successor"]], [["x", "y"]], [], [["Task", "Predecessor"]]]
        )
        dressed.sheets["Sheet2"] = [*top, *(pair[::-1] if top == [["Task", "Predecessor"]] else pair for pair in pairs)]
    if direction == "matrix":
        marks = [[ids[a], *(1 if (a, b) in arcs else 0 for b in range(count))] for a in range(count)]
        dressed.sheets["Sheet2"] = [["", *ids], *marks]
    if has("own sheet"):
        dressed.sheets["Operators"] = [["Operator", "Lockstitch", "Iron"], ["Op 1", 85, 60], ["Op 2", 70, 90]]
    return dressed
