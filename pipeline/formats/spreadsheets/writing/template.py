"""A commented workbook to fill in."""

from pathlib import Path

from pipeline.formats.document import to_document
from pipeline.formats.files import write_atomically
from pipeline.formats.spreadsheets.beside.skill_matrix import OUR_CORNER
from pipeline.formats.spreadsheets.words.settings import SETTINGS_BESIDE_THE_TABLE
from pipeline.formats.spreadsheets.writing.export import line_as_workbook
from pipeline.line import Line, Mode, Resource, Task

_EXAMPLE = Line(
    (
        Task("1", (Mode(20),), name="Load housing"),
        Task("2", (Mode(35), Mode(15, "press")), ("1",), name="Seat bearing"),
        Task("3", (Mode(25),), ("1",), name="Fit cable"),
        Task("4", (Mode(30),), ("2", "3"), name="Close and test"),
    ),
    cycle_time=50,
    station_cost=100,
    equipment={"press": Resource(20, 1)},
    name="my line",
)
_COMMENTS = {
    "Tasks.id": (
        "A number or any text. Replace the example rows. Only id and time are required; other sheets may stay empty."
    ),
    "Tasks.name": "What the task is, for people.",
    "Tasks.time": (
        "In any one unit; name it in the heading, as 'time (min)', or as the setting time_unit. "
        "For a time per product model, use a column for each, headed 'time: MODEL'."
    ),
    "Tasks.manual_time": "The part of the time that needs the operator. Empty: all of it.",
    "Tasks.sd": "The time's standard deviation, for --on-time and simulation. Empty: the setting variability.cv.",
    "Tasks.frequency": "The share of the units that need the task, such as 30%. Empty: all.",
    "Tasks.option": "Tasks with the same option fall on the same units.",
    "Tasks.predecessors": "The ids of the tasks that must be done first, with semicolons between: 2; 3",
    "Tasks.equipment": (
        "The equipment that this way of doing the task needs. Repeat the id on a further row for another way."
    ),
    "Tasks.assistant": "yes, if this way needs a second person.",
    "Tasks.station": "Fixes the task to this station, counted from 1. Empty: the solver chooses.",
    "Tasks.side": "With a station: front or back leg of the U.",
    "Tasks.allowed_stations": "The stations that the task may go to, such as 2-4; 7. Empty: any.",
    "Tasks.posts": "Where several people work on one unit: L, R, or any names, with semicolons between. Empty: any.",
    "Tasks.position": "Where along the product the task is done, for the sheet Walking.",
    "Task setups.forward": "The time between two tasks that one person does in turn.",
    "Task setups.backward": "The time from a person's last task to their first on the next unit.",
    "Walking.time": "Between two of the tasks' positions. It holds both ways, unless the other has a row.",
    "Settings.setting": (
        f"{', '.join(SETTINGS_BESIDE_THE_TABLE)}, assistants.cost, assistants.available, buffer, "
        "variability.distribution, variability.cv, floor.aisle, economics.price, and the format's other keys."
    ),
    "Settings.value": (
        "To limit anything that adds up in a station, add a setting such as 'station limit: strain' with its value, "
        "and a column 'strain' on the sheet Tasks."
    ),
    "Equipment.cost": "Of one piece, in the same money as station_cost.",
    "Equipment.available": "How many pieces there are. Empty: any number.",
    "Models.demand": "Units due in the working_time. Together they give the cycle time, if Settings has none.",
    "Zoning.rule": "together (one station), apart (no two in one station), or group (needs a name).",
    "Zoning.tasks": "Ids, with semicolons between.",
    "Parts.model": "The model that the part goes into. For a part of a part, leave this empty and fill in assembly.",
    "Setups.time": "To change from one model to another. List every pair, or none.",
    "Scenarios.demand": "For linelab flex: units of this model in the working_time.",
    "Stations.station": "For simulation: where one station differs from the others. A position is x; y",
    "Operators.stations": "For simulation: the stations that this person serves, with semicolons between.",
    "Operators.pace": "1.1 or 110% is a tenth faster than standard. With paces, a balance says who works where.",
    f"Skills.{OUR_CORNER}": (
        "A row for each task's id, and from column C on, a column headed by each person's name. A cell holds that "
        "person's time, x if they do the task at their pace, or cannot. An empty cell is cannot."
    ),
}


def write_template(path: Path) -> None:
    write_atomically(path, line_as_workbook(to_document(_EXAMPLE), _COMMENTS))
