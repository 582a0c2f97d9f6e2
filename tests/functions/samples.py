"""Seeded random instances of every function, measure and penalty of the catalogue.

`KINDS[kind](rng, variables, weight)` makes a function on exactly those variables, provided that
`fits(kind, variables)`. `random_function` picks the kind, the scope and the weight too.
"""

import math
from fractions import Fraction
from functools import partial

import tb2lp
from tb2lp.algebra.operands import to_linear
from tb2lp.functions.formula import SoftFormula

WEIGHTS = (1, 1, 2, 3, 7, math.inf)
ODD_WEIGHTS = (*WEIGHTS, math.inf, 0, Fraction(5, 4))
PENALTIES = ("linear", "quadratic", "flat")
COMPARATORS = ("==", "!=", "<=", "<", ">=", ">", "between")
STYLES = ("plain", "offset", "holes", "strings")


def random_variables(rng, model, count, style=None, largest=3):
    """Add variables whose domains are 0..d-1, shifted, shuffled with holes, or strings."""
    style = style or rng.choice(STYLES)
    shift = rng.choice((-2, 1, 3))
    variables = []
    for _ in range(count):
        size = rng.choice((1, *[*range(2, largest + 1)] * 4))
        if style == "plain":
            domain = range(size)
        elif style == "offset":
            first = shift + rng.randint(0, 1)
            domain = range(first, first + size)
        else:
            domain = rng.sample(
                range(-1, largest + 1) if style == "holes" else "abcdefgh"[: largest + 1], size
            )
        variables.append(model.add_variable(f"v{len(model.variables)}", domain))
    return variables


def _numeric(variable):
    return isinstance(variable.domain[0], int)


def _values(variables):
    return list(dict.fromkeys(value for variable in variables for value in variable.domain))


def _alphabet(rng, variables):
    """Return the values of the domains, and now and then one that no domain has."""
    values = _values(variables)
    if all(map(_numeric, variables)) and rng.random() < 0.2:
        values.append(max(values) + 1)
    return values


def _some(rng, items, least=1):
    return rng.sample(items, rng.randint(least, len(items)))


def _range(rng, least, most):
    lower = rng.randint(least, most)
    return lower, rng.choice((lower, rng.randint(lower, most)))


def _bounds(rng, variables):
    values = _alphabet(rng, variables)
    listed = values if rng.random() < 0.5 else _some(rng, values)
    if rng.random() < 0.3:
        plan = rng.choices(listed, k=len(variables))
        below, above = rng.choice(((0, 0), (1, 0), (0, 1)))
        return {value: (max(0, plan.count(value) - below), plan.count(value) + above) for value in listed}
    return {value: _range(rng, 0, rng.choice((1, 2, len(variables)))) for value in listed}


def _target(rng, comparator, least, most):
    return _range(rng, least, most) if comparator == "between" else rng.randint(least, most)


def _halves(variables):
    return variables[: len(variables) // 2], variables[len(variables) // 2 :]


def all_different(rng, variables, weight, measure="var", penalty="linear", excepted=False):
    free = rng.sample(_values(variables), 1) if excepted else ()
    return tb2lp.SoftAllDifferent(variables, measure, weight, excepted=free, penalty=penalty)


def cardinality(rng, variables, weight, measure="val", penalty="linear"):
    bounds = _bounds(rng, variables)
    prices = {value: (rng.randint(0, 4), rng.randint(0, 4)) for value in bounds if measure == "weighted"}
    return tb2lp.SoftGlobalCardinality(
        variables, bounds, measure, weight, value_weights=prices, penalty=penalty
    )


def extended_cardinality(rng, variables, weight, measure):
    numeric = list(filter(_numeric, variables))
    apart = rng.sample(numeric, rng.randint(0, min(2, len(numeric), len(variables) - 1)))
    counted = [variable for variable in variables if variable not in apart]
    values = _some(rng, _alphabet(rng, counted))
    counters = apart + rng.choices(numeric, k=len(values))
    counted += apart[len(values) :]
    return tb2lp.SoftExtendedCardinality(counted, dict(zip(values, counters, strict=False)), measure, weight)


def among(rng, variables, weight, penalty):
    values = _some(rng, _alphabet(rng, variables))[:2]
    return tb2lp.SoftAmong(variables, values, *_range(rng, 0, len(variables)), weight, penalty=penalty)


def same(rng, variables, weight, measure="val", penalty="linear", bounded=False):
    first, second = _halves(variables)
    bounds = _bounds(rng, first) if bounded else {}
    return tb2lp.SoftSame(first, second, measure, weight, bounds=bounds, penalty=penalty)


def overlap(rng, variables, weight, penalty):
    first, second = _halves(variables)
    comparator = rng.choice(COMPARATORS)
    excepted = [0] if all(map(_numeric, variables)) else _values(variables)[: rng.randint(0, 1)]
    target = _target(rng, comparator, 0, len(first))
    return tb2lp.SoftOverlap(first, second, comparator, target, weight, excepted=excepted, penalty=penalty)


def linear(rng, variables, weight, penalty="linear", comparators=COMPARATORS):
    least, most = rng.choice(((0, 1), (-3, 4)))
    plain = rng.random() < 0.3
    coefficients = [
        (1 if plain else rng.randint(-2, 3))
        if _numeric(variable) and (plain or rng.random() < 0.3)
        else {value: rng.randint(least, most) for value in _some(rng, list(variable.domain))}
        for variable in variables
    ]
    amounts = tb2lp.SoftLinear(variables, coefficients, "==", 0).amounts()
    reached = sum(rng.choice(list(own.values())) for own in amounts)
    comparator = rng.choice(comparators)
    target = _target(rng, comparator, reached - 1, reached + 1)
    return tb2lp.SoftLinear(variables, coefficients, comparator, target, weight, penalty=penalty)


def sliding_sum(rng, variables, weight):
    most = rng.choice((1, 3))
    amounts = {value: rng.randint(0, most) for value in _some(rng, _values(variables))}
    if all(map(_numeric, variables)) and rng.random() < 0.4:
        amounts = None
    length = rng.randint(1, len(variables))
    windows = [
        (first, length, *_range(rng, 0, most * length)) for first in range(len(variables) - length + 1)
    ]
    return tb2lp.SoftSlidingSum(variables, windows, weight, value_weights=amounts)


def _automaton(rng, variables, price):
    states = range(rng.randint(1, 4))
    moves = [
        (source, symbol, rng.choice(states), price())
        for symbol in _alphabet(rng, variables)
        for source in states
        for _ in range(rng.choice((0, 0, 1, 1, 1, 2)))
    ]
    starts, ends = ({state: price() for state in _some(rng, states)[:2]} for _ in range(2))
    return tb2lp.Automaton(len(states), starts, ends, moves)


def regular(rng, variables, weight, measure):
    return tb2lp.SoftRegular(variables, _automaton(rng, variables, lambda: 0), measure, weight)


def weighted_regular(rng, variables, weight, least=0):
    return tb2lp.WeightedRegular(variables, _automaton(rng, variables, partial(rng.randint, least, 5)))


def grammar(rng, variables, weight, measure):
    symbols = range(rng.randint(1, 3))
    price = partial(rng.randint, 0, 3 if measure == "weight" else 0)
    values = _alphabet(rng, variables)
    terminals = [(rng.choice(symbols), value, price()) for value in values + _some(rng, values, 0)[:2]]
    productions = [(*rng.choices(symbols, k=3), price()) for _ in range(rng.randint(1, 2 * len(symbols)))]
    rules = tb2lp.Grammar(len(symbols), productions[0][0], terminals, productions)
    return tb2lp.SoftGrammar(variables, rules, measure, weight)


def extreme(rng, variables, weight, function):
    pairs = [(variable, value) for variable in variables for value in variable.domain]
    weights = {pair: rng.choice((0, 0, 1, 2, 3, 5, 8, 9, math.inf)) for pair in _some(rng, pairs)}
    return function(variables, weights, rng.choice((0, 0, 4)), weight)


def _sizes(rng, variables):
    return rng.choices(rng.choice(((1,), (0, 1, 2, 2, 3), (1, 2, 6))), k=len(variables))


def disjunctive(rng, variables, weight):
    return tb2lp.SoftDisjunctive(variables, _sizes(rng, variables), weight)


def cumulative(rng, variables, weight):
    durations, demands = _sizes(rng, variables), _sizes(rng, variables)
    return tb2lp.SoftCumulative(variables, durations, demands, rng.randint(0, max(demands) + 1), weight)


def run_length(rng, variables, weight):
    alphabet = _alphabet(rng, variables)
    lower, upper = _range(rng, 0, 4)
    ends = rng.choices(("open", "closed"), k=2)
    before = rng.choices(alphabet, k=rng.choice((0, 0, 1, 3)))
    return tb2lp.SoftRunLength(
        variables,
        _some(rng, alphabet)[:2],
        lower,
        rng.choice((upper, None)),
        weight,
        ends=ends,
        before=before,
    )


def pattern(rng, variables, weight):
    alphabet = _alphabet(rng, variables)
    items = [rng.choice((None, rng.choice(alphabet), _some(rng, alphabet))) for _ in range(rng.randint(1, 3))]
    return tb2lp.SoftPattern(variables, items, weight, before=rng.choices(alphabet, k=rng.choice((0, 1, 3))))


def values_used(rng, variables, weight):
    excepted = rng.sample(_alphabet(rng, variables), rng.randint(0, 1))
    return tb2lp.SoftValuesUsed(variables, *_range(rng, 0, 3), weight, excepted=excepted)


def _looked_up(rng, variables):
    return tb2lp.lookup(variables, {value: rng.randint(-1, 3) for value in _values(variables)})


def spread(rng, variables, weight):
    each = [
        tb2lp.lookup(one, dict(zip(one.domain, rng.sample(range(40), 40), strict=False))) for one in variables
    ]
    sums = [tb2lp.sum(each), *(_looked_up(rng, _some(rng, variables)) for _ in range(rng.randint(1, 2)))]
    return tb2lp.SoftSpread(sums, weight, tolerance=rng.randint(0, 2))


def formula(rng, variables, weight):
    def nested(depth):
        if depth == 0:
            return _looked_up(rng, _some(rng, variables))
        one, other = nested(depth - 1), nested(rng.randrange(depth))
        return rng.choice(
            (tb2lp.max(one, other), tb2lp.min(one, other), one - other, one <= other, one == other)
        )

    return SoftFormula(variables, to_linear(nested(2) - rng.randint(0, 1)), weight)


def _each(name, make, keyword, choices, **fixed):
    return {f"{name}-{choice}": partial(make, **{keyword: choice}, **fixed) for choice in choices}


KINDS = {
    **_each("alldiff", all_different, "measure", ("var", "dec")),
    **_each("alldiff", all_different, "penalty", PENALTIES[1:]),
    **_each("alldiff-excepted", all_different, "measure", ("var", "dec"), excepted=True),
    **_each("gcc", cardinality, "measure", ("var", "val", "weighted")),
    **_each("gcc", cardinality, "penalty", PENALTIES[1:]),
    **_each("egcc", extended_cardinality, "measure", ("var", "val")),
    **_each("among", among, "penalty", PENALTIES),
    **_each("same", same, "measure", ("var", "val")),
    **_each("same", same, "penalty", PENALTIES[1:]),
    **_each("same-bounded", same, "penalty", PENALTIES, bounded=True),
    **_each("overlap", overlap, "penalty", PENALTIES),
    **_each("linear", linear, "penalty", PENALTIES),
    "linear-differs": partial(linear, comparators=("!=",)),
    "sliding_sum": sliding_sum,
    **_each("regular", regular, "measure", ("var", "edit")),
    "wregular": weighted_regular,
    "wregular-signed": partial(weighted_regular, least=-4),
    **_each("grammar", grammar, "measure", ("var", "weight")),
    "max": partial(extreme, function=tb2lp.MaxWeight),
    "min": partial(extreme, function=tb2lp.MinWeight),
    "disjunctive": disjunctive,
    "cumulative": cumulative,
    "run_length": run_length,
    "pattern": pattern,
    "values_used": values_used,
    "spread": spread,
    "formula": formula,
}


def fits(kind, variables):
    """Return whether a function of this kind can have exactly these variables."""
    family = kind.split("-")[0]
    if family in ("same", "overlap"):
        return len(variables) % 2 == 0
    if family == "spread":
        return all(len(variable.domain) > 1 for variable in variables)
    if family == "egcc":
        return any(map(_numeric, variables))
    return family not in ("disjunctive", "cumulative") or all(map(_numeric, variables))


def random_function(rng, variables, kinds=KINDS, weights=WEIGHTS):
    """Return a function of one of `kinds` on some of `variables`, in a random order."""
    for _ in range(1000):
        kind = rng.choice(list(kinds))
        scope = rng.sample(list(variables), max(rng.randint(1, len(variables)) for _ in range(2)))
        if fits(kind, scope):
            return KINDS[kind](rng, scope, rng.choice(weights))
    raise ValueError(f"none of {list(kinds)} fits {variables}")


def random_network(rng, kind, style=None, kinds=KINDS, weights=WEIGHTS, size=5):
    """Return a model with unary costs, a binary table, a function of `kind` and two others of `kinds`."""
    while True:
        model = tb2lp.Model()
        variables = random_variables(rng, model, size, style)
        if fits(kind, variables[:2]):
            break
    for scope in [*([variable] for variable in variables), rng.sample(variables, 2)]:
        cells = math.prod(len(variable.domain) for variable in scope)
        model.add_table(scope, [rng.randint(0, 6) for _ in range(cells)])
    model.add(random_function(rng, variables, [kind], weights))
    model.add(random_function(rng, variables, kinds, weights) for _ in range(2))
    return model
