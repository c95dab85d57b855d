"""The tables of a study: one Parquet file for each kind of job, and how its rows appear in MLflow."""

from dataclasses import dataclass

VERSION = 1
_TEXT, _NUMBER, _COUNT = "str", "float64", "int64"


@dataclass(frozen=True)
class TableFormat:
    """The study's factors follow `columns`. A job's MLflow run shows the means of its rows."""

    columns: dict[str, str]
    title: tuple[str, ...]
    parameters: tuple[str, ...]
    metrics: tuple[str, ...]


_COMMON = {
    "key": _TEXT,
    "instance": _TEXT,
    "instance_hash": _TEXT,
    "graph": _TEXT,
    "draw": _COUNT,
    "redraws": _COUNT,
    "realised_flexibility_ratio": _NUMBER,
    "layout": _TEXT,
    "solver": _TEXT,
    "status": _TEXT,
    "error": _TEXT,
    "seconds": _NUMBER,
    "cpu": _TEXT,
}
_USES = ("station_utilisation", "staff_utilisation", "staff_utilisation_range")
_SIMULATED = ("output_per_day", "lead_time", "work_in_process", *_USES)
_PLANNED = ("cost", "operators", "planned_per_day", *(f"planned_{use}" for use in _USES))
_OF_COMMANDS = _COMMON | {"solver_version": _TEXT, "seed": _COUNT, "time_limit": _NUMBER, "job_seconds": _NUMBER}
_STAFFED = (
    "stations",
    "operators",
    "bound",
    "simple_bound",
    "straight_operators",
    "efficiency",
    "imbalance",
    "operators_per_station",
)
_OF_THE_FIRST_ANT = ("first_efficiency", "first_imbalance", "first_operators_per_station")
_SEQUENCED = (
    "stations",
    "meets_demand",
    "objective",
    "bound",
    "setup_time",
    "cycle_setup_time",
    "batch_setup_time",
    "batch_cycle_setup_time",
)

#: convergence.parquet has a row for each point of a solve's history. No job is a row of it, so it is not in TABLES.
CONVERGENCE_COLUMNS = {
    **dict.fromkeys(("key", "instance", "layout", "solver"), _TEXT),
    **dict.fromkeys(("seconds", "cost", "bound"), _NUMBER),
}

#: Columns of the results that came after format 1 was released, when a user's factor could still have such a name.
LATER_COLUMNS = {
    **dict.fromkeys(("note", "objective", "contradiction"), _TEXT),
    **dict.fromkeys(("value", "best_known", "deviation"), _NUMBER),
    **dict.fromkeys(("is_follow_up", "best_known_proven"), "bool"),
}


def factor_column(factor: str) -> str:
    """A factor's column while we compute. In a Parquet file it has its own name, and our column gives way."""
    return f"{factor} (factor)" if factor in LATER_COLUMNS else factor


TABLES = {
    "sequences": TableFormat(
        _OF_COMMANDS | {"balance_status": _TEXT} | dict.fromkeys(_SEQUENCED, _NUMBER),
        title=("instance", "solver", "seed"),
        parameters=("instance", "graph", "draw", "solver", "solver_version", "seed"),
        metrics=(*_SEQUENCED, "job_seconds"),
    ),
    "scenarios": TableFormat(
        _OF_COMMANDS
        | {"scenario": _TEXT}
        | dict.fromkeys(("demand", "scenario_cycle_time", *_STAFFED, *_OF_THE_FIRST_ANT), _NUMBER),
        title=("instance", "solver", "seed"),
        parameters=("instance", "graph", "solver", "solver_version", "seed"),
        metrics=(*_STAFFED, "job_seconds"),
    ),
    "results": TableFormat(
        _COMMON
        | dict.fromkeys(("cost", "bound", "stations", "workplaces", "time_limit"), _NUMBER)
        | {"solver_version": _TEXT, "seed": _COUNT, "shares_equipment": "bool", "ignores_crossover": "bool"}
        | LATER_COLUMNS,
        title=("instance", "layout", "solver"),
        parameters=("instance", "graph", "draw", "layout", "solver", "solver_version", "seed"),
        metrics=(
            "cost",
            "value",
            "deviation",
            "best_known",
            "bound",
            "gap",
            "stations",
            "seconds",
            "time_limit",
            "pi",
            "pi_low",
            "pi_high",
        ),
    ),
    "simulations": TableFormat(
        _COMMON
        | {"solve_key": _TEXT, "staffing": _TEXT, "walking": _NUMBER, "buffer": "Int64", "replication": "Int64"}
        | dict.fromkeys((*_PLANNED, *_SIMULATED), _NUMBER)
        | {"crossing_share": _NUMBER, "assumes_seconds": "boolean", "ignores_crossover": "bool"},
        title=("instance", "layout", "staffing", "walking", "buffer"),
        parameters=("instance", "graph", "draw", "layout", "solver", "staffing", "walking", "buffer"),
        metrics=("operators", "planned_per_day", *_SIMULATED),
    ),
}
