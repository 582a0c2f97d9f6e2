"""A school's week of five days of six hours, in which no class has a free hour.

Hard: a class has each subject for its weekly hours, and at most once a day. A teacher gives one lesson at a
time, and none when away. Soft: 1 per idle hour between two of a teacher's lessons on a day.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from random import Random
from typing import NamedTuple

from benchmarks.in_cpmpy import named
from benchmarks.real import Lookup
from benchmarks.rosters.wordings import CpmpyModel

DAYS, HOURS = range(5), range(6)
WEEKLY = (5, 5, 4, 4, 3, 3, 3, 3)
"""Hours by subject."""

FULL_LOAD = 25

Times = set[tuple[int, int]]
"""Days and hours."""


class School(NamedTuple):
    classes: int
    teacher: dict[tuple[int, int], int]
    """By class and subject."""
    away: list[Times]
    """By teacher."""


def generate(classes: int) -> School:
    """Each course of a random timetable goes to the first teacher with time for it, so there is a solution.

    Teachers are away in about a third of the hours that this leaves them.
    """
    if classes < 1:
        raise ValueError("a school has at least 1 class")
    rng, week = Random(classes), set(itertools.product(DAYS, HOURS))
    busy: list[Times] = []
    teacher = {}
    for group in range(classes):
        free, turns = set(week), itertools.cycle(rng.sample(DAYS, len(DAYS)))
        for subject in rng.sample(range(len(WEEKLY)), len(WEEKLY)):
            days = list(itertools.islice(turns, WEEKLY[subject]))
            able = (
                at
                for at, own in enumerate(busy)
                if len(own) + len(days) <= FULL_LOAD and {day for day, _ in free - own} >= set(days)
            )
            chosen = teacher[group, subject] = next(able, len(busy))
            if chosen == len(busy):
                busy.append(set())
            times = {rng.choice(sorted(one for one in free - busy[chosen] if one[0] == day)) for day in days}
            busy[chosen] |= times
            free -= times
    return School(
        classes, teacher, [{one for one in sorted(week - own) if rng.random() < 1 / 3} for own in busy]
    )


def build(school: School) -> CpmpyModel:
    import cpmpy as cp

    subject = cp.intvar(0, len(WEEKLY) - 1, shape=(school.classes, len(DAYS), len(HOURS)), name="subject")
    model, idle = cp.Model(), []
    for week in subject:
        model += cp.GlobalCardinalityCount(week.flatten(), list(range(len(WEEKLY))), list(WEEKLY))
        model += [cp.AllDifferent(day) for day in week]
    for teacher, away in enumerate(school.away):
        courses = [course for course, one in school.teacher.items() if one == teacher]
        for day in DAYS:
            lessons = [[subject[group, day, hour] == taught for group, taught in courses] for hour in HOURS]
            model += [cp.sum(lessons[hour]) <= (0 if (day, hour) in away else 1) for hour in HOURS]
            busy = [cp.any(own) for own in lessons]
            idle += [cp.any(busy[:hour]) & ~busy[hour] & cp.any(busy[hour + 1 :]) for hour in HOURS[1:-1]]
    model.minimize(cp.sum(idle))
    return CpmpyModel(model, named("subject", subject))


def evaluate(school: School, value: Lookup) -> float:
    diaries: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for group in range(school.classes):
        week = {(day, hour): value("subject", group, day, hour) for day in DAYS for hour in HOURS}
        if Counter(week.values()) != dict(enumerate(WEEKLY)):
            return math.inf
        if len({(day, subject) for (day, _), subject in week.items()}) < len(week):
            return math.inf
        for (day, hour), subject in week.items():
            teacher = school.teacher[group, subject]
            if hour in diaries[teacher, day] or (day, hour) in school.away[teacher]:
                return math.inf
            diaries[teacher, day].append(hour)
    return sum(max(hours) - min(hours) + 1 - len(hours) for hours in diaries.values())
