"""The help spells out some lists, so that it need not load the methods. They must stay complete."""

import re

import pytest

from pipeline.balancing import SOLVERS
from pipeline.simulation.engine.records import RULES
from pipeline.simulation.staffing.forms import FORMS


@pytest.mark.parametrize(("command", "names"), [("solve", SOLVERS), ("staff", FORMS), ("simulate", [*FORMS, *RULES])])
def test_the_help_names_every_choice(linelab, command, names):
    text = re.sub(r"-\n +", "-", linelab(command, "--help")[1])
    assert set(names) <= set(re.findall(r"[\w-]+", text))
