"""Turn the factor columns of a study into levels that can be tabulated and tested."""

from numbers import Real

import pandas as pd

MOST_LEVELS = 12
RANGES = 5  # a numeric factor with more than MOST_LEVELS values is cut into this many ranges
MISSING = "none"


def factor_levels(results: pd.DataFrame, factors: list[str]) -> pd.DataFrame:
    """A row per instance and a column of ordered text labels per factor. Text with too many levels is left out."""
    instances = results.drop_duplicates("instance").set_index("instance", drop=False)
    columns = {factor: _levels_of(instances[factor]) for factor in factors}
    usable = {factor: column for factor, column in columns.items() if column.nunique() <= MOST_LEVELS}
    return pd.DataFrame(usable, index=instances.index)


def varying(levels: pd.DataFrame) -> list[str]:
    """The factors that take more than one level."""
    return [factor for factor in levels if levels[factor].nunique() > 1]


def level_label(value: object) -> str:
    return f"{float(value):.12g}" if _is_number(value) else str(value)  # type: ignore[arg-type]


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _levels_of(column: pd.Series) -> pd.Series:
    values = column.dropna().astype(object)
    if len(values) and all(map(_is_number, values)):
        numbers = values.astype(float).sort_values()
        labels = _ranges(numbers) if column.nunique(dropna=False) > MOST_LEVELS else numbers.map(level_label)
    else:
        labels = values.map(level_label).astype(object).sort_values()
    order = list(labels.unique())
    if len(values) < len(column) and MISSING not in order:
        order.append(MISSING)
    return labels.astype(object).reindex(column.index).fillna(MISSING).astype(pd.CategoricalDtype(order, ordered=True))


def _ranges(numbers: pd.Series) -> pd.Series:
    """Label ranges of about equal count by their smallest and largest value."""

    def span(members: pd.Series) -> str:
        ends = (members.min(), members.max())
        short = [level_label(float(f"{end:.3g}") if abs(end) < 100 else round(end, 1)) for end in ends]
        if short[0] == short[1]:
            short = [level_label(end) for end in ends]
        return " to ".join(dict.fromkeys(short))

    part = (numbers.rank(method="min") - 1) * RANGES // len(numbers)
    return part.map({index: span(members) for index, members in numbers.groupby(part)})
