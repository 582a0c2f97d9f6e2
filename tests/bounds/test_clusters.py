"""The bound from clusters, against enumeration and against HiGHS's optimum."""

import itertools
import math
import random

import tb2lp
from benchmarks.real import courses
from tb2lp.options import Options
from tb2lp.plan.problem import Problem
from tb2lp.plan.structure import load
from tests.differential.references import by_mip
from tests.search.misbehaviour import probes

AT_ONCE = {"clustersAfter": 0, "eagerHeuristics": True}


def local_rules(rng):
    """Return a model of rules on few neighbours, some hard, in which many values mean the same."""
    model = tb2lp.Model()
    x = model.add_variables("x", 6, range(3))
    for variable in rng.sample(x, 4):
        model.add_table([variable], rng.sample([0, 0, 1, 2, 3, math.inf], 3))
    for _ in range(rng.randint(4, 9)):
        scope = rng.sample(x[rng.randrange(4) :][:3], rng.randint(2, 3))
        weight, kind = rng.choice((1, 2, 5, math.inf)), rng.random()
        if kind < 0.6:
            least = rng.randint(0, 2)
            values = rng.choice(([0], [1, 2], [1, 2], [2]))
            model.add(tb2lp.SoftAmong(scope, values, least, rng.randint(least, 2), weight))
        elif kind < 0.85:
            amounts = [rng.choice((-2, 1, {1: 1, 2: 1}, {0: -1, 2: 3})) for _ in scope]
            model.add(tb2lp.SoftLinear(scope, amounts, rng.choice(("<=", ">=")), rng.randint(-1, 2), weight))
        else:
            pairs = itertools.product(range(3), repeat=2)
            model.add_table(scope[:2], {pair: rng.choice((0, 1, 2, 4, 4, math.inf)) for pair in pairs})
    return model


def small_term(seed):
    """Return a timetable whose curricula are too few to avoid isolated lectures."""
    rng = random.Random(seed)
    taught = [courses.Course(f"c{at}", f"t{at // 2}", rng.randint(2, 3), 3, 20) for at in range(12)]
    curricula = [[course.name for course in taught[first : first + 2]] for first in range(0, 12, 3)]
    closed = [(course.name, period) for course in taught for period in rng.sample(range(12), 4)]
    return courses.build(courses.Term(4, 3, taught, dict.fromkeys("ABCD", 30), curricula, closed))


def test_the_bound_is_at_most_the_optimum_and_often_meets_it():
    positive = met = 0
    for seed in range(150):
        model = local_rules(random.Random(seed))
        problem = Problem(model, Options())
        costs = {values: model.cost_at(values) for values in itertools.product(range(3), repeat=6)}
        solutions = [values for values, cost in costs.items() if cost < math.inf]
        if not solutions:
            continue
        worst, optimum = max(solutions, key=costs.get), min(costs.values())
        units = probes().cluster_bound(load(problem).structure, worst, 60)
        bound = problem.scale.objective(units)
        assert bound <= optimum, seed
        positive += units > 0
        met += units > 0 and bound == optimum
    assert positive > 50
    assert met > 20


def test_a_large_table_is_left_out_and_the_others_count():
    model = tb2lp.Model()
    wide, rest = model.add_variables("wide", 3, range(40)), model.add_variables("rest", 8, range(2))
    model.add_table(wide, [1 + at % 7 for at in range(40**3)])
    for pair in itertools.combinations(rest[:3], 2):
        model.add_table(pair, [5, 0, 0, 5])
    problem = Problem(model, Options())
    units = probes().cluster_bound(load(problem).structure, [1] * 11, 100)
    assert problem.scale.objective(units) == 1 + 5


def test_clusters_bound_a_timetable_that_its_lp_does_not():
    model = small_term(1)
    options = {"backtrack_limit": 0, "parameters": AT_ONCE}
    without = model.solve(disable=["cuts", "hulls", "clusters"], **options)
    result = model.solve(disable=["cuts", "hulls"], **options)
    assert without.lower_bound < result.lower_bound <= by_mip(model).least
