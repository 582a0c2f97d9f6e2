"""A rotating rota: everyone works the same cycle of weeks, each from another week on.

Hard: each weekday has its exact numbers of early, late and night shifts. Work comes in blocks of 4 to 6 days,
and rest in blocks of 2 to 4. A shift is kept for 2 to 5 days, and the next day's is no earlier.
Soft: 10 per weekend with one day of work, 3 per worked weekend that follows another, and 1 per change of
shift within a block.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from random import Random
from typing import NamedTuple

from benchmarks.in_cpmpy import named
from benchmarks.real import Lookup
from benchmarks.rosters.wordings import CpmpyModel

OFF, SHIFTS = 0, (1, 2, 3)
WORK, REST, SAME_SHIFT = range(4, 7), range(2, 5), range(2, 6)


class Rota(NamedTuple):
    weeks: int
    demand: Counter[tuple[int, int]]
    """By weekday and shift."""


def generate(weeks: int) -> Rota:
    """The demand is that of a random lawful cycle, so there is a solution."""
    if weeks < 2:
        raise ValueError("a rota has at least 2 weeks")
    rng = Random(weeks)
    cycle: list[int] = []
    while len(cycle) != 7 * weeks:
        if len(cycle) > 7 * weeks:
            cycle = []
        length, (first, second) = rng.choice(WORK), sorted(rng.sample(SHIFTS, 2))
        kept = rng.randint(2, length - 2)
        mixed = [first] * kept + [second] * (length - kept)
        cycle += [rng.choice(SHIFTS)] * length if length in SAME_SHIFT and rng.random() < 0.5 else mixed
        cycle += [OFF] * rng.choice(REST)
    return Rota(weeks, Counter((day % 7, shift) for day, shift in enumerate(cycle) if shift != OFF))


def build(rota: Rota) -> CpmpyModel:
    import cpmpy as cp
    import numpy as np

    shift = cp.intvar(OFF, max(SHIFTS), shape=(rota.weeks, 7), name="shift")
    model = cp.Model(
        [cp.Count(shift[:, day], kind) == rota.demand[day, kind] for day in range(7) for kind in SHIFTS]
    )
    today = shift.flatten()
    tomorrow = np.roll(today, -1)
    model += (tomorrow == OFF) | (tomorrow >= today)
    blocks = [(today != OFF, WORK), (today == OFF, REST), *((today == kind, SAME_SHIFT) for kind in SHIFTS)]
    for inside, lengths in blocks:
        for day in range(len(today)):
            ahead = [inside[(day + step) % len(today)] for step in range(max(lengths) + 1)]
            model += (~inside[day - 1] & inside[day]).implies(cp.all(ahead[1 : min(lengths)]))
            model += ~cp.all(ahead)
    saturdays, sundays = shift[:, 5] != OFF, shift[:, 6] != OFF
    worked = saturdays | sundays
    model.minimize(
        10 * cp.sum(saturdays != sundays)
        + 3 * cp.sum(worked & np.roll(worked, 1))
        + cp.sum((today != OFF) & (tomorrow > today))
    )
    return CpmpyModel(model, named("shift", shift))


def evaluate(rota: Rota, value: Lookup) -> float:
    weeks = [[value("shift", week, day) for day in range(7)] for week in range(rota.weeks)]
    if Counter(post for week in weeks for post in enumerate(week) if post[1] != OFF) != rota.demand:
        return math.inf
    days = list(itertools.chain(*weeks))
    start = next(day for day, shift in enumerate(days) if shift != OFF and days[day - 1] == OFF)
    changes = 0
    for works, group in itertools.groupby(days[start:] + days[:start], bool):
        block = list(group)
        if len(block) not in (WORK if works else REST) or block != sorted(block):
            return math.inf
        if works and any(length not in SAME_SHIFT for length in Counter(block).values()):
            return math.inf
        changes += len(set(block)) - 1
    weekends = [sum(shift != OFF for shift in week[5:]) for week in weeks]
    running = sum(one > 0 and weekends[week - 1] > 0 for week, one in enumerate(weekends))
    return 10 * weekends.count(1) + 3 * running + changes
