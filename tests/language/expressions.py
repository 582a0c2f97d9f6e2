"""Random conditions and sums, each with a twin in plain Python."""

import math
import operator
from fractions import Fraction
from typing import Any, NamedTuple

from hypothesis import strategies as st

import tb2lp

DOMAINS = {"a": ["off", "day", "night"], "b": ["night", "off"], "i": [-1, 0, 2], "j": range(3), "k": [1, 0]}
WORDS, NUMBERS = "ab", "ijk"


class Twin(NamedTuple):
    """`make` takes the variables by name, and `value` their values. `miss` is a comparison's violation."""

    text: str
    make: Any
    value: Any
    miss: Any = None

    def __repr__(self):
        return self.text

    def violation(self, values):
        return int(not self.value(values)) if self.miss is None else self.miss(values)


def applied(text, ours, plain, *parts):
    return Twin(
        text.format(*(part.text for part in parts)),
        lambda x: ours(*(part.make(x) for part in parts)),
        lambda v: plain(*(part.value(v) for part in parts)),
    )


def variable(name):
    return Twin(name, operator.itemgetter(name), operator.itemgetter(name))


def constant(value):
    return Twin(repr(value), lambda _: value, lambda _: value)


def both(text, function, *parts):
    return applied(text, function, function, *parts)


@st.composite
def literals(draw):
    name = draw(st.sampled_from(list(DOMAINS)))
    value = st.sampled_from([*DOMAINS[name], *[7] * (name in NUMBERS)])
    kind = draw(st.integers(0, 3))
    if kind == 0:
        values = constant(draw(st.lists(value, max_size=2)))
        return applied("{}.isin({})", tb2lp.Variable.isin, lambda x, own: x in own, variable(name), values)
    peers = st.sampled_from(WORDS if name in WORDS else NUMBERS).map(variable)
    other = draw(peers if kind == 1 else value.map(constant))
    symbol, compare = draw(st.sampled_from([("==", operator.eq), ("!=", operator.ne)]))
    return both(f"({{}} {symbol} {{}})", compare, variable(name), other)


@st.composite
def plain_sums(draw, whole):
    kind = draw(st.integers(0, 2))
    if kind == 0:
        return both("({} + 0)", lambda x: x + 0, variable(draw(st.sampled_from(NUMBERS))))
    names, values = draw(st.sampled_from([(WORDS, DOMAINS["a"]), (NUMBERS, [-1, 0, 1, 2])]))
    amounts = st.sampled_from([-2, 0, 1, 3, 100, *([] if whole else [Fraction(5, 2)])])
    table = draw(st.dictionaries(st.sampled_from(values), st.just(1) if kind == 1 else amounts))
    return Twin(
        f"{'count' if kind == 1 else 'lookup'}({names}, {table})",
        lambda x: (tb2lp.count if kind == 1 else tb2lp.lookup)([x[name] for name in names], table),
        lambda v: sum(table.get(v[name], 0) for name in names),
    )


@st.composite
def sums(draw, depth, whole=False):
    kind = draw(st.integers(0, 9)) if depth else 0
    if kind == 0:
        return draw(plain_sums(whole))
    one, other = sums(depth - 1, whole), sums(depth - 1, whole)
    if kind == 1:
        return both("(0 + {})", lambda c: 0 + c, draw(conditions(depth - 1)))
    if kind == 2:
        return both("({} + {})", operator.add, draw(one), draw(other))
    if kind == 3:
        return both("({} - {})", operator.sub, draw(one), draw(other | st.integers(-2, 4).map(constant)))
    if kind == 4:
        factor = draw(st.sampled_from([-2, -1, 0, 3, *([] if whole else [Fraction(1, 2)])]))
        return both("({} * {})", operator.mul, constant(factor), draw(one))
    if kind == 5:
        return both("abs({})", abs, draw(one))
    if kind == 6:
        factor = conditions(depth - 1) | st.sampled_from(NUMBERS).map(variable)
        return both("({} * {})", operator.mul, draw(factor), draw(one))
    parts = [draw(one), *draw(st.lists(other | st.integers(0, 2).map(constant), min_size=1, max_size=2))]
    name = ("max", "min", "sum")[kind - 7]
    plain = {"max": max, "min": min, "sum": lambda *all: sum(all)}[name]
    return applied(f"{name}({', '.join(['{}'] * len(parts))})", getattr(tb2lp, name), plain, *parts)


COMPARISONS = {
    "<=": (operator.le, lambda gap: max(0, gap)),
    "<": (operator.lt, lambda gap: max(0, gap + 1)),
    ">=": (operator.ge, lambda gap: max(0, -gap)),
    ">": (operator.gt, lambda gap: max(0, 1 - gap)),
    "==": (operator.eq, abs),
    "!=": (operator.ne, lambda gap: int(gap == 0)),
}


@st.composite
def comparisons(draw, depth):
    symbol = draw(st.sampled_from([*COMPARISONS, "between"]))
    side = sums(depth, whole=symbol in "<>")
    left = draw(side)
    if symbol == "between":
        low = draw(st.integers(-1, 3))
        high = low + draw(st.integers(0, 2))
        twin = applied(
            f"{{}}.between({low}, {high})", lambda s: s.between(low, high), lambda s: low <= s <= high, left
        )
        return twin._replace(miss=lambda v: max(0, low - left.value(v), left.value(v) - high))
    right = draw(st.integers(-1, 4).map(constant) | side)
    compare, miss = COMPARISONS[symbol]
    twin = both(f"({{}} {symbol} {{}})", compare, left, right)
    return twin._replace(miss=lambda v: miss(left.value(v) - right.value(v)))


@st.composite
def conditions(draw, depth):
    kind = draw(st.integers(0, 8)) if depth else 0
    if kind == 0:
        return draw(literals())
    if kind <= 2:
        return draw(comparisons(depth - 1))
    part = conditions(depth - 1)
    if kind == 3:
        return applied("~{}", operator.invert, operator.not_, draw(part))
    if kind == 4:
        return both("({} & {})", operator.and_, draw(part), draw(part))
    if kind == 5:
        return both("({} | {})", operator.or_, draw(part), draw(part))
    if kind == 6:
        return applied("{}.implies({})", tb2lp.Condition.implies, operator.le, draw(part), draw(part))
    parts = draw(st.lists(part, max_size=3))
    name, plain = ("any", any) if kind == 7 else ("all", all)
    text = f"{name}([{', '.join(['{}'] * len(parts))}])"
    return applied(text, getattr(tb2lp, name), lambda *each: plain(each), *parts)


class Rule(NamedTuple):
    method: str
    twin: Twin
    weight: Any = None

    def add_to(self, model, name=None):
        made = self.twin.make({one.name: one for one in model.variables})
        getattr(model, self.method)(made, *[self.weight] * (self.method == "prefer"), name=name)

    def cost(self, values):
        if self.method == "add_cost":
            return self.twin.value(values)
        if self.method == "require":
            return 0 if self.twin.value(values) else math.inf
        return self.weight * self.twin.violation(values)


def rules(depth=3):
    return (
        st.builds(Rule, st.just("require"), conditions(depth), st.none())
        | st.builds(Rule, st.just("prefer"), conditions(depth), st.sampled_from([1, 3, Fraction(3, 2)]))
        | st.builds(Rule, st.just("add_cost"), sums(depth), st.none())
    )


def empty_model(**arguments):
    model = tb2lp.Model(**arguments)
    for name, domain in DOMAINS.items():
        model.add_variable(name, domain)
    return model
