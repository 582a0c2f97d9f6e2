"""The rosters of `nurses`, stated in the modelling language."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import tb2lp
from benchmarks.public.nurses import SATURDAY, Record
from benchmarks.real.nurses import OFF, evaluate, read

__all__ = ["build", "evaluate", "read"]

Sequences = Callable[[Any, Record, Record], Iterable[tb2lp.LinearCostFunction]]
"""Takes a nurse's row, her contract and the instance, and returns the rules on successions and runs."""


def build(data: Record, shuffle: int = 0) -> tb2lp.Model:
    return state(data)[0]


def patterns_and_runs(
    row: Any, nurse: Record, data: Record, run_weight: float = math.inf
) -> Iterator[tb2lp.LinearCostFunction]:
    for kind in data["shifts"]:
        if banned := kind["forbiddenFollowingShifts"]:
            yield tb2lp.SoftPattern(row, [kind["id"], banned], math.inf)
    in_a_row = nurse["minConsecutiveShifts"], nurse["maxConsecutiveShifts"]
    yield tb2lp.SoftRunLength(row, [kind["id"] for kind in data["shifts"]], *in_a_row, run_weight)
    yield tb2lp.SoftRunLength(row, [OFF], nurse["minConsecutiveDaysOff"], weight=run_weight)


def state(
    data: Record, sequences: Sequences = patterns_and_runs, weekend_weight: float = math.inf
) -> tuple[tb2lp.Model, Any]:
    """Return the model and its array of shifts."""
    minutes = {kind["id"]: kind["length"] for kind in data["shifts"]}
    model = tb2lp.Model("nurses")
    shift = model.add_array("shift", [[one["id"] for one in data["staffs"]], data["nDays"]], [OFF, *minutes])
    for nurse, row in zip(data["staffs"], shift, strict=True):
        model.add(sequences(row, nurse, data))
        model.require(tb2lp.lookup(row, minutes).between(nurse["minTotalMinutes"], nurse["maxTotalMinutes"]))
        model.require(tb2lp.count(row, s) <= n for s, n in zip(minutes, nurse["maxShifts"], strict=True))
        weekends = [tb2lp.any(row[day : day + 2] != OFF) for day in range(SATURDAY, len(row), 7)]
        model.prefer(tb2lp.sum(weekends) <= nurse["maxWeekends"], weekend_weight)
        model.require(row[day] == OFF for day in nurse["daysOff"])
        for wish in nurse["onRequests"] or ():
            model.prefer(row[wish["day"]] == wish["shift"], wish["weight"])
        for wish in nurse["offRequests"] or ():
            model.prefer(row[wish["day"]] != wish["shift"], wish["weight"])
    for day, covers in enumerate(data["covers"]):
        for kind, cover in zip(minutes, covers, strict=True):
            staff = tb2lp.count(shift[:, day], kind)
            model.prefer(staff >= cover["requirement"], cover["weightIfUnder"])
            model.prefer(staff <= cover["requirement"], cover["weightIfOver"])
    return model, shift
