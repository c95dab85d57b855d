"""Zülch's hybrid U line, as a design of one instance."""

from pathlib import Path

from pipeline.formats import read
from pipeline.line.design import Instance


def generate() -> list[Instance]:
    line = read(Path(__file__).parent / "cases" / "hybrid-u.yaml")
    factors = {
        "tasks": len(line.tasks),
        "flexibility_ratio": line.flexibility_ratio,
        "cycle_time": float(line.takt or 0),
    }
    return [Instance(line, dict(factors), graph="zulch")]
