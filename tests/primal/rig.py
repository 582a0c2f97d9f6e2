"""Models as newcomers write them, and the primal searches' view of a model."""

import itertools
import math
import random

import tb2lp
from benchmarks.real import nurses
from tb2lp.options import Options
from tb2lp.plan.problem import Problem
from tb2lp.plan.structure import load

HARD = math.inf


def structure_of(model, **options):
    """Return the core's structure, and a tuple's internal cost by the definitions, or None if forbidden."""
    problem = Problem(model, Options(**options))

    def cost(positions):
        units = problem.scale.units(model.cost_at(positions))
        return units if units < problem.scale.top else None

    return load(problem).structure, cost


def ward_data(staff=12, days=28, seed=0):
    rng = random.Random(seed)
    shifts = [
        {"id": name, "length": 480, "forbiddenFollowingShifts": banned}
        for name, banned in (("E", None), ("L", ["E"]), ("N", ["E", "L"]))
    ]
    people = [
        {
            "id": f"n{number}",
            "maxShifts": [days, days, days // 4],
            "minTotalMinutes": 480 * (days * 4 // 7),
            "maxTotalMinutes": 480 * (days * 9 // 14),
            "minConsecutiveShifts": 2,
            "maxConsecutiveShifts": 5,
            "minConsecutiveDaysOff": 2,
            "maxWeekends": days // 14,
            "daysOff": [rng.randrange(days)],
            "onRequests": [{"day": rng.randrange(days), "shift": rng.choice("ELN"), "weight": 2}],
            "offRequests": [{"day": rng.randrange(days), "shift": rng.choice("ELN"), "weight": 3}],
        }
        for number in range(staff)
    ]
    covers = [
        [{"requirement": staff // share, "weightIfUnder": 100, "weightIfOver": 1} for share in (4, 6, 6)]
    ] * days
    return {"nDays": days, "shifts": shifts, "staffs": people, "covers": covers}


def ward(shuffle=0, **sizes):
    return nurses.build(ward_data(**sizes), shuffle)


def colouring(vertices=120, colours=6, degree=14, seed=0):
    """Return tables alone: a planted colouring, and a price for neighbours with neighbouring colours."""
    rng = random.Random(seed)
    model = tb2lp.Model()
    x = model.add_variables("x", vertices, range(colours))
    cells = [HARD if a == b else int(abs(a - b) == 1) for a in range(colours) for b in range(colours)]
    pairs = [(a, b) for a, b in itertools.combinations(x, 2) if (a.index - b.index) % colours]
    for pair in rng.sample(pairs, vertices * degree // 2):
        model.add_table(pair, cells)
    return model


def first_solution(model, **options):
    """Return the result at the first solution. The limit only keeps a failing test from running for ever."""
    return model.solve(on_solution=lambda _: True, time_limit=120, **options)
