"""Seeded random models. Most are small; the rest are large enough for cuts, probing and local search."""

import math

import tb2lp
from benchmarks.families import build
from tests.differential.prices import HUGE, MODEST, OVERFLOWING, lenient_automaton, random_table
from tests.differential.rosters import LINE, choice_model, roster_model
from tests.functions.samples import KINDS, random_function, random_variables

FAMILY_MEMBERS = (
    *("cars 8", "cars 10", "cars 8 0.3", "exams 9 4 1", "exams 10 5 2 3", "fair 3 3"),
    *("workload 7", "workload 9", "magic 7", "tardiness 5 2 10", "theorem7 2"),
)
COUNTING = [
    kind for kind in KINDS if kind.startswith(("alldiff", "gcc", "among", "linear", "sliding", "same"))
]


def _add_functions(rng, model, functions):
    if len(functions) > 1 and rng.random() < 0.25:
        functions = [tb2lp.conjoin(functions[:2]), *functions[2:]]
    model.add(functions)


def small_model(rng, prices):
    """Return up to six variables under tables of any arity and functions of any kind."""
    model = tb2lp.Model(maximize=rng.random() < 0.2)
    count = rng.choice((1, 2, 3, 4, 4, 5, 5, 5, 6))
    variables = random_variables(rng, model, count, largest=3 if count > 4 else 4)
    functions = rng.choice((0, 1, 1, 2, 2, 3))
    forbidden = rng.choice((0, 0, 0.05, 0.15))
    for _ in range(rng.randint(0, 6 if functions else 10)):
        arity = min(count, rng.choice((0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 5)))
        random_table(rng, model, rng.sample(variables, arity), prices, forbidden)
    _add_functions(
        rng, model, [random_function(rng, variables, KINDS, prices.weights) for _ in range(functions)]
    )
    return model


def network(rng, prices, count, size):
    """Return `count` priced variables under many overlapping tables and functions of a few variables each."""
    model = tb2lp.Model(maximize=rng.random() < 0.1)
    variables = model.add_variables("v", count, range(size))
    forbidden = rng.choice((0, 0, 0, 0.04))
    for variable in variables:
        random_table(rng, model, [variable], prices, 0)
    for _ in range(rng.choice((0, count, count, 2 * count))):
        random_table(rng, model, rng.sample(variables, rng.choice((*[2] * 10, 3, 4))), prices, forbidden)
    kinds = rng.choice((COUNTING, COUNTING, KINDS))
    weights = [weight for weight in prices.weights if weight < math.inf or forbidden]
    scopes = [rng.sample(variables, 7 - size) for _ in range(rng.choice((0, 2, 4, count, count, count + 4)))]
    _add_functions(rng, model, [random_function(rng, scope, kinds, weights) for scope in scopes])
    return model


def crowded_model(rng, prices):
    """Return hard linear functions among so many tables that Toulbar2 gets them as knapsacks."""
    model = tb2lp.Model(maximize=rng.random() < 0.2)
    variables = random_variables(rng, model, rng.randint(3, 6))
    for _ in range(8 * len(variables) + 1):
        random_table(rng, model, rng.sample(variables, 2), prices, 0.003)
    hard = ("linear-linear", "linear-linear", "linear-differs")
    model.add(random_function(rng, variables, hard, [math.inf]) for _ in range(rng.randint(1, 3)))
    model.add(random_function(rng, variables, KINDS, prices.weights) for _ in range(rng.randint(0, 1)))
    return model


def grid_model(rng, prices, automata=False, pairs=0):
    """Return lines with hard counts of their own, linked by counts across them: blocks, as in a roster."""
    model = tb2lp.Model(maximize=rng.random() < 0.1)
    count, length, size = rng.choice(((2, 4, 3), (3, 4, 2), (2, 6, 2), (3, 3, 2)))
    lines = [model.add_variables(f"{LINE}{line}_", length, range(size)) for line in range(count)]
    room = rng.randrange(2)  # A diagram that wrongly loses all its paths is dropped, which hides the fault.
    for line in lines:
        for variable in line:
            random_table(rng, model, [variable], prices, 0.02)
        for first, end in ((0, length), *((at, at + 2) for at in range(length - 1) if rng.random() < 0.5)):
            lower = rng.randint(0, (end - first - room) // 2)
            upper = rng.randint(lower + room, end - first - 1)
            model.add(tb2lp.SoftAmong(line[first:end], [rng.randrange(size)], lower, upper, math.inf))
        for _ in range(rng.choice((1, 1, 2)) if automata else 0):
            scope = line if rng.random() < 0.7 else [one for one in line if rng.random() < 0.7] or line
            model.add(lenient_automaton(rng, scope, prices))
    for column in zip(*lines, strict=True):
        wanted = rng.randint(0, count - 1)
        model.add(
            tb2lp.SoftAmong(column, [rng.randrange(size)], wanted, wanted + 1, rng.choice(prices.weights))
        )
    for _ in range(pairs):
        random_table(rng, model, rng.sample(model.variables, 2), prices, 0.1)
    return model


def assignment_model(rng, prices):
    """Return variables that must differ, with many pair tables and sometimes other rules."""
    model = tb2lp.Model(maximize=rng.random() < 0.1)
    values = range(rng.choice((5, 5, 6, 7)))
    variables = [
        model.add_variable(f"v{at}", rng.sample(values, len(values) - rng.choice((0, 0, 0, 1, 2))))
        for at in range(5)
    ]
    if rng.random() < 0.7:
        model.add(tb2lp.SoftAllDifferent(variables, weight=math.inf))
    else:
        used = [value for value in values if any(value in variable.domain for variable in variables)]
        bounds = {value: (int(rng.random() < 0.3), 1) for value in used if rng.random() < 0.9}
        model.add(tb2lp.SoftGlobalCardinality(variables, bounds or {used[0]: (0, 1)}, weight=math.inf))
    forbidden = rng.choice((0, 0, 0.05, 0.3))
    for _ in range(rng.choice((4, 12, 16))):
        random_table(rng, model, rng.sample(variables, rng.choice((*[2] * 12, 1, 1, 3))), prices, forbidden)
    model.add(random_function(rng, variables, KINDS, prices.weights) for _ in range(rng.choice((0, 0, 1, 2))))
    return model


def random_model(rng):
    """Return a model, and whether its costs may be refused as too large."""
    draw = rng.random()
    if draw < 0.005:
        return build(rng.choice(FAMILY_MEMBERS), rng.randrange(10**6)), False
    if draw < 0.01:
        return network(rng, rng.choice(MODEST), rng.randint(12, 15), 3), False
    prices = rng.choice(MODEST if rng.random() < 0.75 else (*HUGE, OVERFLOWING))
    if draw < 0.13:
        return network(rng, prices, *rng.choice(((12, 2), (8, 3), (9, 3), (7, 4)))), prices is OVERFLOWING
    if draw > 0.9:
        return grid_model(
            rng, prices, automata=draw > 0.95, pairs=max(0, int(1000 * draw) % 5 - 2)
        ), prices is OVERFLOWING
    if draw > 0.86:
        return assignment_model(rng, prices), prices is OVERFLOWING
    if draw > 0.68:
        return (roster_model if draw > 0.74 else choice_model)(rng, prices), prices is OVERFLOWING
    return (crowded_model if draw < 0.16 else small_model)(rng, prices), prices is OVERFLOWING
