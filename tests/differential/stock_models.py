"""Seeded models in pytoulbar2's own API, each call with a definition that enumeration can use."""

import itertools
import math
import operator
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

import pytoulbar2

COMPARISONS = {"==": operator.eq, "<=": operator.le, "<": operator.lt, ">=": operator.ge, ">": operator.gt}


def hard(holds):
    return 0 if holds else math.inf


def outside(count, lower, upper):
    return max(0, lower - count, count - upper)


@dataclass
class StockModel:
    """A term is the name of a method of `CFN`, its arguments, a scope, and the cost of its values."""

    domains: list
    resolution: int
    bound: int | None
    terms: list = field(default_factory=list)

    def values(self, index):
        """Return the values that Toulbar2 gives a variable. Names are numbered from 0."""
        domain = self.domains[index]
        return range(len(domain)) if isinstance(domain[0], str) else domain

    def span(self, index):
        """Return the same with the holes, as tables list them."""
        return range(min(self.values(index)), max(self.values(index)) + 1)

    def name(self, index, value):
        return self.domains[index][value] if isinstance(self.domains[index][0], str) else f"v{value}"

    def build(self):
        cfn = pytoulbar2.CFN(self.bound, self.resolution)
        for index, domain in enumerate(self.domains):
            cfn.AddVariable(f"x{index}", domain)
        for method, arguments, _, _ in self.terms:
            getattr(cfn, method)(*arguments)
        return cfn

    def cost(self, values):
        return sum(cost([values[at] for at in scope]) for _, _, scope, cost in self.terms)

    def tuples(self):
        return itertools.product(*map(self.values, range(len(self.domains))))

    def optimum(self):
        least = min(map(self.cost, self.tuples()))
        return least if least < (math.inf if self.bound is None else self.bound) else None


def random_domains(rng, count):
    def domain(style):
        size = rng.randint(2, 4)
        first = rng.randint(-1, 2) if style == "shifted" else 0
        if style == "holed":
            return sorted(rng.sample(range(5), size))
        return rng.sample("abcd", size) if style == "named" else list(range(first, first + size))

    style = rng.choice(("plain", "shifted", "holed", "named"))
    return [domain(style) for _ in range(count)]


def table(rng, model, scope, least=0, most=9, forbidden=0.05):
    step = Fraction(1, 4) if model.resolution else 1
    tuples = list(itertools.product(*map(model.span, scope)))
    cells = {one: math.inf if rng.random() < forbidden else step * rng.randint(least, most) for one in tuples}
    cells[rng.choice(tuples)] = 0
    return "AddFunction", (scope, [*map(float, cells.values())]), scope, lambda values: cells[tuple(values)]


def compact_table(rng, model, scope):
    tuples = list(itertools.product(*map(model.values, scope)))
    cells = {one: rng.randint(-3, 9) for one in rng.sample(tuples, 2)}
    default = rng.randint(0, 5)
    arguments = scope, default, [*map(list, cells)], list(cells.values())
    return "AddCompactFunction", arguments, scope, lambda values: cells.get(tuple(values), default)


def all_different(rng, model, scope):
    encoding = rng.choice(("hungarian",) * 5 + ("binary", "salldiff", "salldiffdp", "salldiffkp", "walldiff"))
    excepted = (
        [rng.choice(model.values(scope[0]))] if encoding == "hungarian" and rng.random() < 0.4 else None
    )

    def cost(values):
        counts = Counter(map(model.name, scope, values) if encoding == "hungarian" else values)
        counts.pop(excepted and model.name(scope[0], excepted[0]), None)
        return hard(max(counts.values(), default=0) < 2)

    return "AddAllDifferent", (scope, excepted, encoding), scope, cost


def cardinality(rng, model, scope):
    encoding = rng.choice(("hungarian",) * 5 + ("sgcc", "sgccdp", "sgcckp", "wgcc"))
    listed = rng.sample(model.values(scope[0]), 2)
    bounds = [(value, rng.choice((0, 0, 1)), rng.randint(1, 2)) for value in listed]

    def cost(values):
        name = model.name if encoding == "hungarian" else lambda _, value: value
        counts = Counter(map(name, scope, values))
        return hard(all(lower <= counts[name(scope[0], value)] <= upper for value, lower, upper in bounds))

    return "AddGlobalCardinalityConstraint", (scope, bounds, encoding), scope, cost


def linear(rng, model, scope):
    sign, example = rng.choice(list(COMPARISONS)), [rng.choice(model.values(at)) for at in scope]
    factors = [rng.choice((-2, -1, 1, 3)) for _ in scope]
    method = rng.choice(("AddLinearConstraint", "AddSumConstraint", "AddGeneralizedLinearConstraint"))

    def total(values):
        if method == "AddGeneralizedLinearConstraint":
            return sum(itertools.compress(factors, map(operator.eq, values, example)))
        return sum(values) if method == "AddSumConstraint" else sum(map(operator.mul, factors, values))

    side = total([rng.choice(model.values(at)) for at in scope])
    first = {"AddLinearConstraint": (factors, scope), "AddSumConstraint": (scope,)}.get(
        method, (list(zip(scope, example, factors, strict=True)),)
    )
    return method, (*first, sign, side), scope, lambda values: hard(COMPARISONS[sign](total(values), side))


def soft_global(rng, model, scope):
    """The weights of these are in units of the last decimal place."""
    units, value = rng.randint(1, 5), rng.choice(model.values(scope[0]))
    half, each = len(scope) // 2, [(at, rng.choice(model.values(at)), rng.randint(1, 9)) for at in scope]

    def unmatched(values):
        return (Counter(values[:half]) - Counter(values[half:])).total()

    def largest(values):
        return Fraction(
            max(cost * (one == own) for one, (_, own, cost) in zip(values, each, strict=True)), units
        )

    options = [
        (("salldiff", "var", units), lambda values: len(values) - len(set(values))),
        (("salldiff", "dec", units), lambda values: sum(math.comb(n, 2) for n in Counter(values).values())),
        (("sgcc", "dec", units, 1, value, 1, 1), lambda values: outside(values.count(value), 1, 1)),
        (("samong", "var", units, 2, 3, 1, value), lambda values: outside(values.count(value), 2, 3)),
        (("wamong", "lin", units, 1, value, 2, 3), lambda values: outside(values.count(value), 2, 3)),
        (("wsum", "lin", units, "<=", 3), lambda values: max(0, sum(values) - 3)),
        (
            ("sregular", "var", units, 1, 1, 0, 1, 0, 1, 0, value, 0),
            lambda values: len(values) - values.count(value),
        ),
        (
            ("sregulardp", "var", units, 1, 1, 0, 1, 0, 1, 0, value, 0),
            lambda values: len(values) - values.count(value),
        ),
        (("max", 0, len(each), *itertools.chain(*each)), largest),
    ]
    options += [(("ssame", units, half, half, *scope), unmatched)] * (len(scope) == 2 * half)
    parameters, violation = rng.choice(options)
    weight = Fraction(units, 10**model.resolution)
    return "AddGlobalFunction", (scope, *parameters), scope, lambda values: weight * violation(values)


def random_stock_model(rng):
    count = rng.randint(3, 5)
    model = StockModel(random_domains(rng, count), rng.choice((0, 0, 2)), rng.choice((None, 1000, 1000, 15)))
    least = rng.choice((0, 0, -4))
    for _ in range(rng.randint(1, 2)):
        make = rng.choice((all_different, all_different, cardinality, cardinality, linear, soft_global))
        model.terms.append(
            make(rng, model, rng.sample(range(count), rng.choice((2, 3, count, count, count))))
        )
    for index in range(count):
        model.terms.append(table(rng, model, [index], least))
    for _ in range(rng.randint(0, 2)):
        scope = rng.sample(range(count), rng.randint(2, min(count, 4)))
        model.terms.append(
            table(rng, model, scope, least) if rng.random() < 0.7 else compact_table(rng, model, scope)
        )
    return model
