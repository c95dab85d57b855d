"""Messages as the page shows them: with its own controls in place of the commands' options, and rounded numbers."""

import re

_VALUE = r"(?:'[^']*'|[^\s;,]+)"
_ROWS = r"--rows [\d,-]*\d"
_QUOTED = r"""(?<!\w)'[^']*'(?!\w)|"[^"]*\""""
_CONTROLS = {
    rf"{_ROWS} leaves it out, and {_ROWS} takes it as a task": "choose its use beside the row",
    r"not among --rows": "no task, by your choice",
    r"--rows leaves them out": "“no task” beside a row leaves it out",
    r"--rows": "the choice beside its row",
    r"--column predecessors=none": "“none” under “Precedence on sheet”",
    r"--column station=none": "“not used” above their column",
    r"--column (\w+)=HEADING": r"“\1” above its column",
    r"--column '(\w+)=([^']*)'": r"“\1” above the column \2",
    r"--column (\w+)=([^\s;,]*[^\s;,.])": r"“\1” above the column \2",
    r"--column": "the choices above the columns",
    rf"--precedence ({_VALUE})": r"\1 under “Precedence on sheet”",
    r"--precedence": "“Precedence on sheet”",
    r"--sheet": "“Tasks on sheet”",
    r"--header-row": "the header",
    r"give --decimal": "choose the “Decimal mark”",
    r"--time-unit": "“Time unit” beside the sheet",
    r"--encoding": "“Encoding”",
    r"--max-workplaces (\d+)": r"\1 “Workplaces a station”",
    r"--on-time [\d.]+": "the setting on_time",
    r"--on-time": "the setting on_time",
    r"--max-people": "the setting max_people",
    r"--distribution fixed": "fixed times",
    r"the --working-time": "the working time",
    r"--max-workplaces": "“Workplaces a station”",
    r"--absent": "Absent",
    r"--cell": "a cell",
    r"\(--cv\)": "(a row variability.cv on the sheet Settings)",
    r"--(cycle-time|working-time|demand|stations|layout)": lambda option: f"the {option[1].replace('-', ' ')}",
    r"`linelab check` lists them": "the sheet shows them",
}
_MEANT = re.compile("|".join([_QUOTED, *_CONTROLS, r"\d+\.\d{5,}"]))


def for_the_page(message: str) -> str:
    """What stands in quotes is the user's text, and stays as it is."""
    return _MEANT.sub(lambda found: _reworded(found[0]), message)


def _reworded(part: str) -> str:
    if part[0].isdigit():
        return f"{float(part):.6g}" if float(part) < 10_000 else f"{float(part):.2f}"
    option = next((option for option in _CONTROLS if re.fullmatch(option, part)), None)
    return re.sub(option, _CONTROLS[option], part) if option else part  # type: ignore[call-overload]
