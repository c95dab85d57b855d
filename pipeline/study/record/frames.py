"""Rows as a table in its stored form. This stands apart from `tables.py`, as pandas is slow to load."""

from typing import Any

import pandas as pd

from pipeline.study.record.tables import LATER_COLUMNS, TABLES, VERSION, factor_column


def as_table(name: str, rows: list[dict[str, Any]] | pd.DataFrame, factors: list[str]) -> pd.DataFrame:
    columns = TABLES[name].columns
    table = pd.DataFrame(rows, columns=[*columns, *factors]).astype(columns)
    for factor in factors:
        if table[factor].dtype == object:  # text among numbers: a Parquet column has one type
            table[factor] = table[factor].astype("str")
    table.attrs = {"version": VERSION, "factors": factors}
    return table


def as_stored(table: pd.DataFrame) -> pd.DataFrame:
    """The table with each factor under its own name."""
    names = {factor_column(name): name for name in LATER_COLUMNS if factor_column(name) in table}
    if not names:
        return table
    stored = table.drop(columns=list(names.values()), errors="ignore").rename(columns=names)
    stored.attrs = table.attrs | {"factors": [names.get(factor, factor) for factor in table.attrs["factors"]]}
    return stored
