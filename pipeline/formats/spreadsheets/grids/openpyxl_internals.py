"""The one private part of openpyxl that we use, which is why pyproject.toml caps its version."""

from typing import Any


def part_of(sheet: Any) -> str:
    """The name, within the workbook's archive, of a sheet that was opened read-only."""
    return sheet._worksheet_path
