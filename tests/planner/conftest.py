import datetime
import math

import pytest

import tb2lp
from tests.cli.conftest import command  # noqa: F401

NAMES = ["Zoë", "Doe, Jane", "=1+1", "<b>Bo</b>", "007"]
SHIFTS = ["off", "early", "night", "@home", "</script><img src=x>"]


class Ward:
    """A roster with awkward text, that breaks one hard rule and two soft ones."""

    days = tuple(datetime.date(2027, 2, 25) + datetime.timedelta(at) for at in range(9))

    def __init__(self):
        self.model = model = tb2lp.Model("<i>Ward</i> & co")
        self.shift = shift = model.add_array("shift", [NAMES, self.days], SHIFTS)
        model.add(tb2lp.SoftPattern(shift["Zoë"], ["early", "night"], math.inf, name="=SUM(A1)"))
        model.prefer(shift["007", self.days[2]] == "off", 2.5, name="<u>wishes</u>", priority=1)
        model.prefer(tb2lp.count(shift[:, self.days[8]], "night") >= 2, 7, name="cover")
        self.values = {one: SHIFTS[(at // 9 + at % 9) % 5] for at, one in enumerate(shift.flat)}


@pytest.fixture
def ward():
    return Ward()
