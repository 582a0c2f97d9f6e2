"""Models in Python. Each case takes a scale, and returns what states the model and gives its size."""

from __future__ import annotations

import datetime
import io
import itertools
import math
import random
from collections.abc import Callable
from functools import partial

import numpy as np

import tb2lp

Case = Callable[[int], Callable[[], int]]
_SHIFTS = ["off", "early", "late", "night"]


def _size(model: tb2lp.Model) -> int:
    """Return the values of the variables, the cells of the tables and the places of the functions."""
    values = sum(len(one.domain) for one in model.variables)
    return values + sum(one.span[2] for one in model.tables) + sum(len(one.scope) for one in model.functions)


def _stated(build: Callable[[tb2lp.Model, int], object]) -> Case:
    def state(scale: int) -> int:
        build(model := tb2lp.Model(), scale)
        return _size(model)

    return lambda scale: partial(state, scale)


def _roster(model: tb2lp.Model, people: int, days: int) -> tb2lp.Array:
    shift = model.add_array("shift", [people, days], _SHIFTS)
    for day in range(days):
        model.require(tb2lp.count(shift[:, day], "night") == people // 8)
        model.prefer(tb2lp.count(shift[:, day], "early") >= people // 3, 20, name="cover")
    for row in shift:
        model.require(tb2lp.lookup(row, {"early": 7.5, "late": 7.5, "night": 10}) <= 6 * days)
        model.require((row[:-1] == "night").implies(row[1:] != "early"))
        model.add(tb2lp.SoftRunLength(row, _SHIFTS[1:], 2, 5, 5, name="runs"))
        model.prefer(sum(tb2lp.any(row[day : day + 2] != "off") for day in range(5, days, 7)) <= days // 14)
    model.add(tb2lp.SoftSpread([row.count("night") for row in shift]))
    return shift


def _all_different(model: tb2lp.Model, scale: int) -> None:
    x = model.add_array("x", [5], range(1_000 * scale))
    model.require([tb2lp.all_different(x), tb2lp.all_different(one + at for at, one in enumerate(x))])


def _counts(model: tb2lp.Model, scale: int) -> None:
    x = model.add_array("x", [10], range(1_000 * scale))
    model.require(x.count(value) <= 2 for value in x[0].domain)
    model.add_cost(sum(value % 7 * (x[0] == value) for value in x[0].domain))


def _pairs(model: tb2lp.Model, scale: int) -> None:
    slot, room = (model.add_array(name, [15 * scale], range(size)) for name, size in (("s", 30), ("r", 10)))
    model.require(tb2lp.all_different(zip(slot, room, strict=True)))


def _clashes(model: tb2lp.Model, scale: int) -> None:
    exams = model.add_variables("exam", 400, range(100))
    model.require(a != b for a, b in itertools.islice(itertools.combinations(exams, 2), 500 * scale))


def _chain(model: tb2lp.Model, scale: int) -> None:
    x = model.add_array("x", [3_000 * scale], range(3))
    model.require(sum(2 * one for one in x) <= len(x))
    model.add_cost(sum(abs(a - b) for a, b in itertools.pairwise(x)))


def _frame(scale: int) -> Callable[[], int]:
    import pandas

    days = [datetime.date(2031, 1, 1) + datetime.timedelta(day) for day in range(36 * scale)]
    shift = (model := tb2lp.Model()).add_array("shift", [100, days], _SHIFTS)
    frame = pandas.DataFrame(np.full(shift.shape, "off"), columns=[*map(str, reversed(days))])
    return lambda: len(model.partial_positions({shift: frame}))


def _picture(scale: int) -> Callable[[], int]:
    shift, rng = _roster(model := tb2lp.Model(), 60, 12 * scale), random.Random(1)
    values = [rng.choice(_SHIFTS) for _ in shift.flat]

    def draw() -> int:
        model.draw(values, shift).savefig(io.BytesIO(), format="png")
        return math.prod(shift.shape)

    return draw


CASES: dict[str, Case] = {
    "A roster, in people": _stated(lambda model, scale: _roster(model, 20 * scale, 182)),
    "A roster, in days": _stated(lambda model, scale: _roster(model, 60, 56 * scale)),
    "`all_different`, in values": _stated(_all_different),
    "A count for each value": _stated(_counts),
    "`all_different` of pairs": _stated(_pairs),
    "`!=` on 100 values": _stated(_clashes),
    "Python's `sum` over a chain": _stated(_chain),
    "Reading a DataFrame": _frame,
    "`draw`": _picture,
}
