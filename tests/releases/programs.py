"""Programs as a release accepted them. What it stored from each is in `stored/`, so none may change."""

import datetime
import math
from decimal import Decimal
from fractions import Fraction

import tb2lp

WORK = ["day", "night"]


def roster():
    """Names and dates as labels, with run lengths, patterns and a spread."""
    model = tb2lp.Model("roster")
    days = [datetime.date(2027, 3, 1) + datetime.timedelta(at) for at in range(6)]
    shift = model.add_array("shift", [["Ann", "Bob", "Zoë"], days], ["off", *WORK])
    for day in days:
        model.require(tb2lp.count(shift[:, day], "day") >= 1, name="days")
        model.prefer(tb2lp.count(shift[:, day], "night") == 1, weight=7, name="nights")
    for row in shift:
        model.add(tb2lp.SoftRunLength(row, WORK, 2, 3, weight=3, name="runs", before=["day"]))
        model.add(tb2lp.SoftRunLength(row, ["off"], 2, weight=2, name="rest", ends="closed"))
        model.add(
            tb2lp.SoftPattern(
                row, ["night", "day"], weight=math.inf, before=["night"] * (row[days[0]].index > 0)
            )
        )
        model.add(tb2lp.SoftPattern(row, ["night", None, WORK], name="recovery"))
    model.add(tb2lp.SoftSpread([tb2lp.count(row, "night") for row in shift], weight=4, name="fair"))
    model.prefer(shift["Bob", days[2] : days[4]] == "off", weight=5, name="wishes")
    return model


def hours():
    """Integer labels that are no places, decimal weights, look-ups and formulas."""
    model = tb2lp.Model("hours")
    shift = model.add_array("shift", [[101, 7, 55], range(1, 5)], ["off", *WORK])
    totals = [tb2lp.lookup(row, {"day": 7.5, "night": 10}) for row in shift]
    for total, target in zip(totals, (20, 26.25, 31), strict=True):
        model.add_cost(0.4 * abs(total - target), name="target")
        model.add_cost(Decimal("1.5") * tb2lp.max(total - 25, 0), name="overtime")
    model.add(tb2lp.SoftSpread(totals, weight=0.1, tolerance=2))
    model.prefer((tb2lp.any(shift[:, day] == "night") for day in range(1, 5)), Fraction(9, 4))
    for row in shift:
        model.require((row[:-1] == "night").implies(row[2:] != "day"))
        model.prefer((tb2lp.count(row, "night") >= 2).implies(tb2lp.count(row, "off") >= 2), 0.75)
        model.add(tb2lp.SoftValuesUsed(row, upper=1, weight=1.25, excepted=["off"]))
    model.prefer(tb2lp.all(shift[7, 1:3] == "off") | tb2lp.all(shift[55, 3:] == "off"), 2.5)
    return model


def talks():
    """Differences: between wide domains, between sums, and between tuples."""
    model = tb2lp.Model("talks")
    names = ["keynote", "panel", "demo", "closing talk"]
    start = model.add_array("start", [names], range(120))
    room = model.add_array("room", [names], ["hall", "attic"])
    slot = model.add_array("slot", [names], [9, 11, 14])
    model.require(start["keynote"] != start["panel"], name="apart")
    model.prefer(start["panel"] != start["demo"], 6)
    model.require(start["keynote"] + 1 != start["demo"])
    model.require(tb2lp.all_different(start[["panel", "closing talk", "keynote"]]), name="starts")
    model.require(tb2lp.all_different(zip(slot, room, strict=True)), name="rooms")
    model.prefer(tb2lp.all_different([slot["keynote"] + 2, slot["panel"], slot["demo"]]), 3)
    model.prefer(tb2lp.all_different(slot), 2, name="overlaps")
    model.prefer(room["keynote"] != room["panel"])
    for name in names:
        model.add_cost(abs(start[name] - 40), name="late")
        model.add_cost(tb2lp.lookup(slot[name], {9: 0, 11: 1, 14: 4}) + 2 * (room[name] == "attic"))
    return model


def stall():
    """A maximum, with a precision, arithmetic and tables beside the rules."""
    model = tb2lp.Model("stall", maximize=True, precision=2)
    crates = model.add_array("crates", [2, ["figs", "plums", "pears"]], range(5))
    gains = [3.1, 2.45, 1.99, 2.8, 2.6, 2.05]
    for one, gain in zip(crates.flat, gains, strict=True):
        model.add_table([one], [gain * count for count in range(5)], name="takings")
    model.add_table(crates[:, "figs"], {(4, 4): math.inf, (0, 0): 1 / 3})
    model.require(tb2lp.sum(row).between(3, 7) for row in crates)
    model.require((crates[0, "figs"] % 2 == 1) ^ (crates[1, "pears"] // 2 == 1))
    model.prefer(tb2lp.min(crates[0]) + tb2lp.min(crates[1]) >= 3, 1.5, name="choice")
    model.add_cost(crates[0, "plums"] ** 2 / 4 + crates[0, "figs"] * crates[1, "figs"] / 5)
    model.add_cost(0.3 * tb2lp.changes(crates, {crates: [[1, 2, 3], [3, 2, 1]]}), name="moves")
    model.require(crates[1, "plums"].isin([0, 1, 3]))
    return model


def clash():
    """Hard rules that cannot all hold."""
    model = tb2lp.Model("clash")
    shift = model.add_array("shift", [["Ann", "Bob"], 4], ["off", *WORK])
    model.require((tb2lp.count(shift[:, day], "night") == 1 for day in range(4)), name="nights")
    model.require(shift["Bob", 1:3] != "night", name="leave")
    model.require(shift["Ann", 0] != shift["Bob", 0])
    model.add(tb2lp.SoftRunLength(shift["Ann"], ["night"], upper=1, weight=math.inf))
    return model


PROGRAMS = {program.__name__: program for program in (roster, hours, talks, stall, clash)}
