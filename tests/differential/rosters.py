"""Seeded random rosters: lines under soft rules of their own, and 0/1 variables that state choices."""

import math

import tb2lp
from tests.differential.prices import lenient_automaton, random_table
from tests.functions.samples import COMPARATORS, KINDS, PENALTIES, random_function, random_variables

LINE = "line"
"""How the names of variables begin in a model that has blocks."""

ALONG = ("run_length", "run_length", "pattern", "pattern", "sliding_sum", "regular-var", "wregular-signed")
ACROSS = (*(f"{kind}-{penalty}" for kind in ("among", "linear") for penalty in PENALTIES), "gcc-val")
UNITS = (1, 1, 1, 3, -1)
HUGE_UNITS = (*UNITS, 2**28, 2**40)
PAIRS = ((0, 1), (0, 1), (0, 1), (1, 0), (3, 4), (-1, 0), ("off", "on"), ("on", "off"))


def _weight(rng, prices, hard=0.1):
    return math.inf if rng.random() < hard else rng.choice([one for one in prices.weights if one < math.inf])


def _rule_weight(rng, prices):
    """Return a weight for `prefer`, which may make a table and then refuses a cost out of range at once."""
    weight = _weight(rng, prices)
    return weight if weight == math.inf else min(weight, 10**14)


def _amounts(rng, variable, most):
    return {value: rng.randint(0, most) for value in variable.domain}


def _total(rng, scope, prices, units=UNITS):
    """Return a sum such as the minutes of a month, whose target some tuple meets or nearly meets."""
    unit, most = rng.choice(units), rng.choice((1, 3, 9, 9, 30))
    amounts = [{value: unit * own for value, own in _amounts(rng, one, most).items()} for one in scope]
    reached = sum(rng.choice(list(own.values())) for own in amounts)
    comparator, room = rng.choice((*COMPARATORS, "between", "between")), abs(unit) * rng.randint(0, most)
    target = (reached - room, reached + rng.randint(0, 2)) if comparator == "between" else reached
    if abs(unit) > 3:
        return tb2lp.SoftLinear(scope, amounts, comparator, target, rng.choice((1, math.inf)))
    penalty = rng.choice(("linear", "linear", "flat", "quadratic" if most <= 3 else "linear"))
    return tb2lp.SoftLinear(scope, amounts, comparator, target, _weight(rng, prices, 0.3), penalty=penalty)


def _add_rule(rng, model, scope, prices):
    draw = rng.random()
    if draw < 0.3:
        model.add(_total(rng, scope, prices))
    elif draw < 0.45:
        model.add(lenient_automaton(rng, scope, prices))
    elif draw < 0.6:
        arity = min(len(scope), rng.choice((2, 3)))
        first = rng.randint(0, len(scope) - arity)
        random_table(rng, model, scope[first : first + arity], prices, 0.03)
    elif draw < 0.95:
        model.add(KINDS[rng.choice(ALONG)](rng, scope, _weight(rng, prices, 0.05)))
    else:
        model.add(random_function(rng, scope, KINDS, prices.weights))


def _add_weekends(rng, model, line, prices):
    """Add a limit on the pairs of days with any work, or a price for those with one day of it."""
    off, weight = line[0].domain[0], _rule_weight(rng, prices)
    pairs = [(line[at] != off, line[at + 1] != off) for at in range(0, len(line) - 1, 2)]
    if rng.random() < 0.35:
        days = [one != off for one in line[2:]]
        model.require(tb2lp.sum([pairs[0][0] & pairs[0][1], *days]) <= max(1, len(days) - 1))
    elif rng.random() < 0.6:
        model.prefer(tb2lp.sum([one | other for one, other in pairs]) < len(pairs), weight=weight)
    else:
        model.prefer([(one & other) | (~one & ~other) for one, other in pairs], weight=weight)


def _add_balance(rng, model, lines, prices):
    """Add a spread, maximum or minimum of the lines' loads, too wide for a helper variable as a rule."""
    most = rng.choice((2, 40, 40, 500))
    loads = [tb2lp.sum([tb2lp.lookup(one, _amounts(rng, one, most)) for one in line[:4]]) for line in lines]
    if rng.random() < 0.4:
        loads = [
            load + most * tb2lp.max(line[0] == line[1], line[-1] == line[1])
            for load, line in zip(loads, lines, strict=True)
        ]
    level, weight = rng.randint(0, 3 * most), _rule_weight(rng, prices)
    kind = rng.choice(("spread", "spread", "max", "min", "both"))
    if kind == "spread":
        model.add(tb2lp.SoftSpread(loads, weight, tolerance=rng.choice((0, 1, most))))
    elif kind == "both":
        model.prefer(tb2lp.max(loads) + rng.choice((1, -2)) * tb2lp.min(loads) <= level, weight=weight)
    else:
        extreme = getattr(tb2lp, kind)(loads)
        model.prefer(extreme <= level if rng.random() < 0.5 else extreme >= level, weight=weight)


def roster_model(rng, prices):
    """Return lines whose diagrams have costs on their arcs, with rules of any kind across them."""
    model = tb2lp.Model(maximize=rng.random() < 0.1)
    count, length, size = rng.choice(((2, 4, 3), (3, 4, 2), (2, 6, 2), (2, 5, 2), (3, 3, 2), (2, 3, 4)))
    values = rng.choice((range(size), range(size), "abcd"[:size]))
    lines = [model.add_variables(f"{LINE}{line}_", length, list(values)) for line in range(count)]
    # Huge amounts defeat the LP, and the tree would then try every value of the balance's helpers.
    balanced = rng.random() < 0.4
    for line in lines:
        for variable in line:
            random_table(rng, model, [variable], prices, 0.02)
        model.add(_total(rng, line, prices, UNITS if balanced else HUGE_UNITS))
        for _ in range(rng.randint(1, 4)):
            _add_rule(rng, model, list(line), prices)
        if rng.random() < 0.3:
            _add_weekends(rng, model, line, prices)
    for column in zip(*lines, strict=True):
        if rng.random() < 0.1:
            _add_rule(rng, model, list(column), prices)
        elif rng.random() < 0.8:
            model.add(KINDS[rng.choice(ACROSS)](rng, list(column), _weight(rng, prices, 0.03)))
    if balanced:
        _add_balance(rng, model, lines, prices)
    if rng.random() < 0.2:
        _add_rule(rng, model, rng.sample(model.variables, 3), prices)
    for _ in range(rng.choice((0, 0, 1, 2))):
        random_table(rng, model, rng.sample(model.variables, 2), prices, 0.03)
    return model


def _at_most_one(rng, members):
    """Return one of the ways to say so, of either value of each member."""
    least = rng.choice((0, 0, 1))
    if rng.random() < 0.5 and len({one.domain for one in members}) == 1:
        counted = [rng.choice(members[0].domain)]
        sides = rng.choice(((least, 1), (len(members) - 1, len(members) - least)))
        return tb2lp.SoftAmong(members, counted, *sides, math.inf)
    sign, base = rng.choice((1, -1)), rng.choice((0, 0, -1, 5))
    amounts = [dict(zip(rng.sample(one.domain, 2), (base, base + sign), strict=True)) for one in members]
    comparator = "==" if least else "<=" if sign > 0 else ">="
    return tb2lp.SoftLinear(members, amounts, comparator, base * len(members) + sign, math.inf)


def choice_model(rng, prices):
    """Return sets of two-valued variables of which at most one is on, under other rules and tables."""
    model = tb2lp.Model(maximize=rng.random() < 0.2)
    count, size = rng.choice(((1, 4), (2, 3), (2, 4), (3, 3), (4, 2), (5, 2)))
    pairs = rng.choice((PAIRS, [rng.choice(PAIRS)], [rng.choice(PAIRS)]))
    variables = [model.add_variable(f"b{at}", rng.choice(pairs)) for at in range(count * size)]
    members = rng.sample(variables, len(variables)) if rng.random() < 0.3 else variables[:]
    model.add(_at_most_one(rng, members[at : at + size]) for at in range(0, len(members), size))
    if count > 1 and rng.random() < 0.3:
        model.add(_at_most_one(rng, members[at::size]) for at in range(size))
    variables += random_variables(rng, model, rng.choice((0, 0, 1)))
    for variable in variables:
        random_table(rng, model, [variable], prices, 0.01)
    for _ in range(rng.randint(0, 3)):
        random_table(rng, model, rng.sample(variables, rng.choice((0, 2, 2, 3, 4))), prices, 0.03)
    weights = [_weight(rng, prices, 0.05) for _ in range(4)]
    functions = [
        random_function(rng, rng.sample(variables, 4), rng.choice((ACROSS, KINDS)), weights)
        for _ in range(rng.randint(0, 4))
    ]
    model.add(
        [tb2lp.conjoin(functions[:2]), *functions[2:]] if functions and rng.random() < 0.2 else functions
    )
    if rng.random() < 0.3:
        model.add(_total(rng, rng.sample(variables, 4), prices, HUGE_UNITS))
    return model
