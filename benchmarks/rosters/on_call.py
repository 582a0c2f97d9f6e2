"""26 weeks of duties for 25 doctors. In falling order of weight: law, cover, contract, wishes, fairness."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from random import Random
from typing import Any, NamedTuple

import tb2lp
from benchmarks.real import Lookup
from benchmarks.rosters import days_amiss

OFF = "off"
HOURS = {"consultant": 24, "day": 12.5, "ward": 8, "icu": 12.5, "night": 12}
POSTS = list(HOURS)
DAYTIME = ["day", "ward", "icu"]
DAYS = 182
HOLIDAYS = [81, 83, 84, 119, 122, 133, 147]
COVER, CONTRACT, WISH = 100_000, 1000, 100

_PART_TIME = {"S7": 15, "S8": 20, "J12": 15, "J13": 15, "J14": 20}


class Rank(NamedTuple):
    weight: int
    priority: int


class Doctor(NamedTuple):
    """`scale` makes the loads of part-timers comparable: 12 at full time, 15 at 80% and 20 at 60%."""

    name: str
    night: str
    """The post that is a night for this grade. Loads are compared within a grade."""
    posts: list[str]
    scale: int
    leave: list[range]
    wishes: list[int]


def generate(seed: int = 1) -> list[Doctor]:
    rng = Random(seed)
    grades = [(f"S{number}", "consultant", ["consultant", "icu"]) for number in range(9)]
    grades += [(f"J{number}", "night", ["day", "ward", "night", "icu"]) for number in range(5)]
    grades += [(f"J{number}", "night", ["day", "ward", "night"]) for number in range(5, 16)]
    doctors = []
    for name, night, posts in grades:
        leave = [range(first := rng.randrange(DAYS - length), first + length) for length in (14, 7, 3)]
        doctors.append(
            Doctor(name, night, posts, _PART_TIME.get(name, 12), leave, rng.sample(range(DAYS), 14))
        )
    return doctors


def wanted(post: str, day: int) -> int:
    if post == "ward":
        return 2 if day % 7 < 5 else 0
    return 2 if post == "night" else 1


def build(doctors: Sequence[Doctor], by_extremes: bool = False, ranked: bool = False) -> tb2lp.Model:
    """State fairness by `SoftSpread` or, `by_extremes`, as a maximum less a minimum.

    If `ranked`, cover, the contract and wishes have the priorities 3, 2 and 1 in place of their weights.
    """
    cover, contract, wish = (
        Rank(1, 3 - at) if ranked else Rank(own, 0) for at, own in enumerate((COVER, CONTRACT, WISH))
    )
    model = tb2lp.Model("on call")
    duty = model.add_array("duty", [[doctor.name for doctor in doctors], DAYS], [OFF, *POSTS])
    for day, post in itertools.product(range(DAYS), POSTS):
        present = tb2lp.count(duty[:, day], post)
        model.require(present <= wanted(post, day), name="no extra")
        model.prefer(present >= wanted(post, day), cover.weight, name="cover", priority=cover.priority)
    loads: dict[tuple[str, str], list[Any]] = {}
    for doctor, row in zip(doctors, duty, strict=True):
        weekends = [tb2lp.any(row[saturday : saturday + 2] != OFF) for saturday in range(5, DAYS, 7)]
        _add_personal_rules(model, doctor, row, weekends, contract, wish)
        for what, load in {
            "nights": tb2lp.count(row, doctor.night),
            "weekends": tb2lp.sum(weekends),
            "holidays": tb2lp.count(row[HOLIDAYS], POSTS),
            "hours": tb2lp.lookup(row, HOURS),
        }.items():
            loads.setdefault((doctor.night, what), []).append(load * doctor.scale)
    for (_, what), scaled in loads.items():
        weight = 0.1 if what == "hours" else 1
        if by_extremes:
            model.add_cost(weight * (tb2lp.max(scaled) - tb2lp.min(scaled)), name=f"fair {what}")
        else:
            model.add(tb2lp.SoftSpread(scaled, weight=weight, name=f"fair {what}"))
    return model


def _add_personal_rules(
    model: tb2lp.Model, doctor: Doctor, row: Any, weekends: Sequence[Any], contract: Rank, wish: Rank
) -> None:
    model.require((row[days.start : days.stop] == OFF for days in doctor.leave), name="leave")
    model.prefer(row[doctor.wishes] == OFF, wish.weight, name="wishes", priority=wish.priority)
    model.require(row.isin([OFF, *doctor.posts]), name="grade")
    model.add(
        tb2lp.SoftPattern(row, ["consultant", POSTS], math.inf, name="rest after a consultant's duty"),
        tb2lp.SoftPattern(row, ["night", DAYTIME], math.inf, name="rest after nights"),
        tb2lp.SoftRunLength(row, ["night"], upper=4, weight=math.inf, name="nights in a row"),
    )
    weeks = (tb2lp.lookup(row[first : first + 7], HOURS) for first in range(DAYS - 6))
    model.require((hours <= 72 for hours in weeks), name="hours in a week")
    model.add(
        tb2lp.SoftPattern(row, ["night", OFF, POSTS], contract.weight, name="second day off after nights"),
        tb2lp.SoftRunLength(row, ["night"], lower=2, weight=contract.weight, name="single nights"),
        priority=contract.priority,
    )
    model.prefer(
        (~(a & b) for a, b in itertools.pairwise(weekends)),
        contract.weight,
        name="successive weekends",
        priority=contract.priority,
    )


def evaluate(doctors: Sequence[Doctor], value: Lookup) -> float:
    rows = [[value("duty", doctor.name, day) for day in range(DAYS)] for doctor in doctors]
    missing = [
        wanted(post, day) - column.count(post)
        for day, column in enumerate(zip(*rows, strict=True))
        for post in POSTS
    ]
    if min(missing) < 0 or not all(map(_is_lawful, doctors, rows)):
        return math.inf
    cost = Fraction(COVER * sum(missing))
    grades: dict[str, list[list[Fraction]]] = {}
    for doctor, row in zip(doctors, rows, strict=True):
        weekends = {day // 7 for day in range(DAYS) if day % 7 >= 5 and row[day] != OFF}
        cost += WISH * sum(row[day] != OFF for day in doctor.wishes)
        cost += CONTRACT * (
            sum(row[day - 2 : day] == ["night", OFF] and row[day] != OFF for day in range(2, DAYS))
            + days_amiss([post == "night" for post in row], 2, DAYS)
            + sum(week + 1 in weekends for week in weekends)
        )
        holidays = sum(row[day] != OFF for day in HOLIDAYS)
        loads = row.count(doctor.night), len(weekends), holidays, Fraction(_hours(row)) / 10
        grades.setdefault(doctor.night, []).append([Fraction(load) * doctor.scale for load in loads])
    cost += sum(max(load) - min(load) for grade in grades.values() for load in zip(*grade, strict=True))
    return float(cost)


def _is_lawful(doctor: Doctor, row: Sequence[str]) -> bool:
    may_follow = {"consultant": {OFF}, "night": {OFF, "night", "consultant"}}
    return (
        set(row) <= {OFF, *doctor.posts}
        and all(row[day] == OFF for days in doctor.leave for day in days)
        and all(later in may_follow[post] for post, later in itertools.pairwise(row) if post in may_follow)
        and not days_amiss([post == "night" for post in row], 0, 4)
        and all(_hours(row[day : day + 7]) <= 72 for day in range(DAYS))
    )


def _hours(days: Sequence[str]) -> float:
    return sum(HOURS.get(post, 0) for post in days)
