"""A year of a hospital, under rules like those of the guide's ward. The data is the number of nurses."""

from __future__ import annotations

import itertools
import math
from collections import Counter

import tb2lp
from benchmarks.real import Lookup
from benchmarks.rosters import days_amiss

OFF = "off"
DAYS = 365
HOURS = {"early": 8, "late": 8, "night": 10}
LEAST_HOURS, MOST_HOURS = 1668, 2294


def build(nurses: int) -> tb2lp.Model:
    model = tb2lp.Model("year")
    shift = model.add_array("shift", [nurses, DAYS], [OFF, *HOURS])
    for day in range(DAYS):
        staff = shift[:, day]
        model.require(tb2lp.count(staff, "night") == nurses // 8, name="night cover")
        for kind, eighths in (("early", 3), ("late", 2)):
            model.prefer(tb2lp.count(staff, kind) >= eighths * nurses // 8, 20, name=f"{kind} cover")
    for row in shift:
        model.require(tb2lp.lookup(row, HOURS).between(LEAST_HOURS, MOST_HOURS), name="contract")
        model.add(
            tb2lp.SoftPattern(row, ["night", ["early", "late"]], weight=math.inf, name="rest after nights"),
            tb2lp.SoftPattern(row, ["late", "early"], weight=4, name="late then early"),
            tb2lp.SoftRunLength(row, [*HOURS], lower=2, upper=5, weight=5, name="2 to 5 days in a row"),
        )
    return model


def evaluate(nurses: int, value: Lookup) -> float:
    rows = [[value("shift", nurse, day) for day in range(DAYS)] for nurse in range(nurses)]
    cost = 0
    for row in rows:
        pairs, hours = Counter(itertools.pairwise(row)), sum(HOURS.get(shift, 0) for shift in row)
        if pairs["night", "early"] or pairs["night", "late"] or not LEAST_HOURS <= hours <= MOST_HOURS:
            return math.inf
        cost += 4 * pairs["late", "early"] + 5 * days_amiss([shift != OFF for shift in row], 2, 5)
    for present in map(Counter, zip(*rows, strict=True)):
        if present["night"] != nurses // 8:
            return math.inf
        cost += 20 * (max(0, 3 * nurses // 8 - present["early"]) + max(0, nurses // 4 - present["late"]))
    return cost
