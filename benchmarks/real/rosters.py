"""The rosters of `nurses`, stated in the modelling language."""

from __future__ import annotations

import math

import tb2lp
from benchmarks.public.nurses import SATURDAY, Record
from benchmarks.real.nurses import OFF, evaluate, read

__all__ = ["build", "evaluate", "read"]


def build(data: Record, shuffle: int = 0) -> tb2lp.Model:
    minutes = {kind["id"]: kind["length"] for kind in data["shifts"]}
    bans = {kind["id"]: banned for kind in data["shifts"] if (banned := kind["forbiddenFollowingShifts"])}
    model = tb2lp.Model("nurses")
    shift = model.add_array("shift", [[one["id"] for one in data["staffs"]], data["nDays"]], [OFF, *minutes])
    for nurse, row in zip(data["staffs"], shift, strict=True):
        in_a_row = nurse["minConsecutiveShifts"], nurse["maxConsecutiveShifts"]
        model.add(tb2lp.SoftPattern(row, pair, math.inf) for pair in bans.items())
        model.add(tb2lp.SoftRunLength(row, [*minutes], *in_a_row, math.inf))
        model.add(tb2lp.SoftRunLength(row, [OFF], nurse["minConsecutiveDaysOff"], weight=math.inf))
        model.require(tb2lp.lookup(row, minutes).between(nurse["minTotalMinutes"], nurse["maxTotalMinutes"]))
        model.require(tb2lp.count(row, s) <= n for s, n in zip(minutes, nurse["maxShifts"], strict=True))
        weekends = [tb2lp.any(row[day : day + 2] != OFF) for day in range(SATURDAY, len(row), 7)]
        model.require(tb2lp.sum(weekends) <= nurse["maxWeekends"])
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
    return model
