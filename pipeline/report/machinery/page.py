"""The shell of every HTML page: one file that needs no network and no scripts."""

from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

from matplotlib.figure import Figure

from pipeline.formats.files import write_atomically
from pipeline.report.machinery import templating
from pipeline.report.machinery.style import inline_svg
from pipeline.report.machinery.tables import Styled, Table


@dataclass(frozen=True)
class Card:
    """A headline figure."""

    label: str
    value: str
    detail: str = ""
    printed: str = ""


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    figure: Figure
    note: str = ""


Block = str | list[Card] | Chart | Table  # text is a paragraph


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]
    is_listed: bool = True  # among the links at the top


@dataclass(frozen=True)
class Page:
    title: str
    sections: list[Section]
    about: dict[str, str] = field(default_factory=dict)
    alerts: list[str] = field(default_factory=list)  # what a reader must know before any figure
    links: dict[str, str] = field(default_factory=dict)  # to other pages, by their names

    def tables(self) -> list[Table]:
        return [block for section in self.sections for block in section.blocks if isinstance(block, Table)]

    def charts(self) -> list[Chart]:
        return [block for section in self.sections for block in section.blocks if isinstance(block, Chart)]

    def write(self, path: Path) -> None:
        write_atomically(path, self.to_html())

    def to_html(self) -> str:
        environment = templating.environment()
        environment.tests["table"] = lambda block: isinstance(block, Table)
        environment.tests["styled"] = lambda value: isinstance(value, Styled)
        environment.tests["chart"] = lambda block: isinstance(block, Chart)
        environment.filters["svg"] = lambda chart: inline_svg(chart.figure, chart.name)
        environment.filters["csv_link"] = lambda table: "data:text/csv;charset=utf-8," + quote(table.to_csv())
        return environment.get_template("page.html").render(page=self)
