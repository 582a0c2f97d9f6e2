"""The generated families and their tiers. A member such as "cars 20 0.3" and a seed fix one model.

The paper gives sizes but no generators, so these recipes match its instances in shape only. Each value has a
random unary cost of 0 to 9, except in `tardiness`, `tasks` and `theorem7`. All draws are uniform.
"""

from __future__ import annotations

import inspect
import itertools
import math
from collections.abc import Callable, Sequence
from random import Random

import numpy as np

import tb2lp
from benchmarks import BenchmarkError
from tb2lp import Model, Variable

TYPES = 5
"""Car types, and shifts of `fair`."""

OPTIONS = ((1, 2), (2, 3), (1, 3), (2, 5), (1, 5))
"""Per option of a car: at most so many in so many consecutive slots."""

TIERS = {
    "paper": (
        "cars 20",
        "cars 20 0.3",
        "exams 35 12 1",
        "exams 35 12 2",
        "fair 5 5",
        "workload 14",
        "magic 18",
        "tardiness 8 5 45",
    ),
    "large": (
        "cars 40",
        "cars 80",
        "exams 50 12 1 8",
        "fair 8 7",
        "workload 30",
        "magic 40",
        "tardiness 12 5 65",
    ),
}


def cars(n: int, density: float = 0.0, *, seed: int = 0) -> Model:
    """Sequence `n` cars. Besides neighbours, a share `density` of the pairs of slots has a table.

    A gcc asks for the type counts of a random plan. One to three random types need each of the `OPTIONS`,
    and each window is an among. A table charges 0 to 3 for unequal types.
    """
    model, random = Model("cars"), Random(seed)
    slots = _planned_slots(model, random, n)
    for most, length in OPTIONS:
        types = sorted(random.sample(range(TYPES), random.randint(1, 3)))
        for first in range(n - length + 1):
            model.add(tb2lp.SoftAmong(slots[first : first + length], types, lower=0, upper=most, weight=5))
    for pair in itertools.pairwise(slots):
        _add_change_table(model, random, pair)
    if density:
        for left, right in itertools.combinations(slots, 2):
            if right.index > left.index + 1 and random.random() < density:
                _add_change_table(model, random, (left, right))
    return model


def exams(n: int, days: int, tables: int, groups: int = 4, *, seed: int = 0) -> Model:
    """Place `n` exams so that each group sits one a day, with `tables * n` pairs that prefer distance.

    A group is an alldiff on `days` random exams. A pair pays 0 to 9 for days that are at most one apart.
    """
    model, random = Model("exams"), Random(seed)
    exam = _priced_variables(model, random, "exam", n, days)
    for _ in range(groups):
        model.add(tb2lp.SoftAllDifferent(_choose(random, exam, days), measure="var", weight=10))
    for pair in random.sample(list(itertools.combinations(exam, 2)), tables * n):
        _add_table(model, pair, lambda a, b: random.randint(0, 9) if abs(a - b) <= 1 else 0)
    return model


def fair(people: int, days: int, *, seed: int = 0) -> Model:
    """Give everyone the same multiset of shifts over `days` days. A change of shift costs 0 to 3."""
    model, random = Model("fair"), Random(seed)
    rows = [_priced_variables(model, random, f"person{person}_day", days, TYPES) for person in range(people)]
    for first, second in itertools.combinations(rows, 2):
        model.add(tb2lp.SoftSame(first, second, weight=3))
    for row in rows:
        for pair in itertools.pairwise(row):
            _add_change_table(model, random, pair)
    return model


def workload(n: int, *, seed: int = 0) -> Model:
    """Sequence `n` cars whose types bring a workload to each option, capped in every window.

    It has the gcc of `cars`. Each option is a sliding sum of loads from 0 to 3, capped at their mean.
    """
    model, random = Model("workload"), Random(seed)
    slots = _planned_slots(model, random, n)
    for _, length in OPTIONS:
        loads = [random.randint(0, 3) for _ in range(TYPES)]
        windows = [(first, length, 0, sum(loads) * length // TYPES) for first in range(n - length + 1)]
        if windows:
            model.add(tb2lp.SoftSlidingSum(slots, windows, value_weights=dict(enumerate(loads)), weight=3))
    return model


def magic(n: int, *, seed: int = 0) -> Model:
    """Find a sequence whose variable `v` counts the occurrences of the value `v`."""
    model = Model("magic")
    x = _priced_variables(model, Random(seed), "x", n, n)
    model.add(
        tb2lp.SoftExtendedCardinality(x, {value: x[value]}, measure="val", weight=3) for value in range(n)
    )
    return model


def tardiness(n: int, scale: int, horizon: int, *, seed: int = 0) -> Model:
    """Start `n` jobs of up to `2 * scale` steps on three machines, paying for lateness and overlap.

    A machine is a disjunctive on two thirds of the jobs. Each step by which a job ends late costs 1 to 5.
    """
    model, random = Model("tardiness"), Random(seed)
    starts = model.add_variables("start", n, range(horizon))
    durations = [random.randint(1, 2 * scale) for _ in starts]
    for start, duration in zip(starts, durations, strict=True):
        weight, due = random.randint(1, 5), random.randint(duration, max(duration, horizon // 2))
        model.add_table([start], weight * np.maximum(0, np.arange(horizon) + duration - due))
    for _ in range(3):
        jobs = _choose(random, starts, math.ceil(2 * n / 3))
        model.add(tb2lp.SoftDisjunctive(jobs, [durations[job.index] for job in jobs], weight=10))
    return model


def tasks(n: int, people: int, *, seed: int = 0) -> Model:
    """Give out `n` tasks within each person's hours: a generalised assignment.

    A task takes each person 1 to 100 hours, and the quicker cost more. All have four fifths of an even share.
    """
    model, random = Model("tasks"), Random(seed)
    owners = model.add_variables("task", n, range(people))
    hours = [[random.randint(1, 100) for _ in owners] for _ in range(people)]
    for owner in owners:
        model.add_table([owner], [111 - own[owner.index] + random.randint(-10, 10) for own in hours])
    for person, own in enumerate(hours):
        most = 4 * sum(own) // (5 * people)
        model.add(tb2lp.SoftLinear(owners, [{person: one} for one in own], "<=", most, math.inf))
    return model


def theorem7(n: int, *, seed: int = 0) -> Model:
    """Return the network of the paper's Theorem 7, whose optimum is 1. It has nothing random."""
    model = Model("theorem7")
    x = model.add_variables("x", n, range(1, 2 * n))
    y = model.add_variables("y", 2 * n, range(1, 4 * n))
    z = model.add_variables("z", n, range(2 * n, 4 * n))
    model.add(tb2lp.SoftAllDifferent(x + y, measure="var"), tb2lp.SoftAllDifferent(y + z, measure="var"))
    return model


FAMILIES: dict[str, Callable[..., Model]] = {
    family.__name__: family for family in (cars, exams, fair, workload, magic, tardiness, tasks, theorem7)
}


def build(member: str, seed: int = 0) -> Model:
    """Return the instance of `member`, a family's name followed by its sizes."""
    name, *words = member.split() or [""]
    if name not in FAMILIES:
        raise BenchmarkError(f"{member!r} names no family; choose from {', '.join(FAMILIES)}")
    family = FAMILIES[name]
    try:
        sizes = [float(word) if "." in word else int(word) for word in words]
        inspect.signature(family).bind(*sizes)
        return family(*sizes, seed=seed)
    except (TypeError, ValueError) as error:
        usage = " ".join(size for size in inspect.signature(family).parameters if size != "seed")
        raise BenchmarkError(f"cannot build {member!r} as '{name} {usage}': {error}") from error


def _priced_variables(model: Model, random: Random, prefix: str, count: int, size: int) -> list[Variable]:
    variables = model.add_variables(prefix, count, range(size))
    for variable in variables:
        _add_table(model, [variable], lambda _: random.randint(0, 9))
    return variables


def _planned_slots(model: Model, random: Random, n: int) -> list[Variable]:
    slots = _priced_variables(model, random, "slot", n, TYPES)
    plan = [random.randrange(TYPES) for _ in slots]
    demand = {kind: (plan.count(kind),) * 2 for kind in range(TYPES)}
    model.add(tb2lp.SoftGlobalCardinality(slots, demand, measure="val", weight=10))
    return slots


def _choose(random: Random, variables: Sequence[Variable], count: int) -> list[Variable]:
    return [variables[at] for at in sorted(random.sample(range(len(variables)), count))]


def _add_change_table(model: Model, random: Random, pair: Sequence[Variable]) -> None:
    _add_table(model, pair, lambda a, b: 0 if a == b else random.randint(0, 3))


def _add_table(model: Model, scope: Sequence[Variable], cost: Callable[..., int]) -> None:
    tuples = itertools.product(*(variable.domain for variable in scope))
    model.add_table(scope, np.array(list(itertools.starmap(cost, tuples))))
