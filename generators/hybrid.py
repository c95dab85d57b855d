"""Zülch's hybrid U line, as a design of one instance."""

from pipeline import printed
from pipeline.line.design import Instance


def generate() -> list[Instance]:
    line = printed.line("zulch")
    factors = {
        "tasks": len(line.tasks),
        "flexibility_ratio": line.flexibility_ratio,
        "cycle_time": float(line.takt or 0),
    }
    return [Instance(line, dict(factors), graph="zulch")]
