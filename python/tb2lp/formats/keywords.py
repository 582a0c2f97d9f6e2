"""The keywords that have a linear form: each one's parameters, and the function that it stands for."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias, TypeVar

from tb2lp.algebra.costs import Cost
from tb2lp.errors import FormatError
from tb2lp.formats.fields import (
    COST,
    HARD_WEIGHT,
    INTEGER,
    NATURAL,
    VALUE,
    VARIABLE,
    WEIGHT,
    Fields,
    Kind,
    Many,
    Row,
    Scope,
    choice,
)
from tb2lp.functions.all_different import SoftAllDifferent
from tb2lp.functions.among import SoftAmong
from tb2lp.functions.automaton import Automaton
from tb2lp.functions.base import LinearCostFunction, conjoin
from tb2lp.functions.cardinality import SoftExtendedCardinality, SoftGlobalCardinality
from tb2lp.functions.extremes import MaxWeight, MinWeight
from tb2lp.functions.gaps import Comparator, Penalty
from tb2lp.functions.grammar import Grammar, SoftGrammar
from tb2lp.functions.linear import SoftLinear
from tb2lp.functions.native import NativeFunction
from tb2lp.functions.overlap import SoftOverlap
from tb2lp.functions.regular import SoftRegular, WeightedRegular
from tb2lp.functions.same import SoftSame
from tb2lp.functions.scheduling import SoftCumulative, SoftDisjunctive
from tb2lp.functions.sliding_sum import SoftSlidingSum
from tb2lp.variables import Value, Variable

Function: TypeAlias = LinearCostFunction | NativeFunction
Build = TypeVar("Build", bound=Callable[..., Function])
Rows: TypeAlias = Sequence[tuple[Any, ...]]


@dataclass(frozen=True)
class Keyword:
    """The parameters of a keyword, and what makes its function from the scope and the arguments."""

    fields: Fields
    build: Callable[..., Function]


class Keywords(dict[str, Keyword]):
    """Keywords by name."""

    def declare(self, names: str, /, **fields: Any) -> Callable[[Build], Build]:
        """Declare the blank-separated `names`; the decorated function takes the scope, then `fields`."""

        def add(build: Build) -> Build:
            self.update(dict.fromkeys(names.split(), Keyword(fields, build)))
            return build

        return add


LINEAR = Keywords()
CONJUNCTION = "conjunction"
"""The keyword whose parameters are other functions."""

PRIORITY = "priority"
"""A function's key in .cfn. In .wcsp it is a keyword without a scope, which holds for what follows."""

PENALTIES: dict[str, Penalty] = {"hard": "flat", "lin": "linear", "quad": "quadratic"}
BOUNDS = Many(Row(value=VALUE, lower=NATURAL, upper=NATURAL))

_PRICED = {"metric": choice(*PENALTIES), "cost": WEIGHT}
_COMPARED = {**_PRICED, "comparator": choice("==", "!=", "<=", "<", ">=", ">")}
_WEIGHTED_BOUNDS = Many(Row(value=VALUE, lower=NATURAL, upper=NATURAL, shortage=WEIGHT, excess=WEIGHT))
_WEIGHTED_VALUES = Many(Row(variable=VARIABLE, value=VALUE, weight=INTEGER))
_OWN_WEIGHTS = Many(Many(Row(value=VALUE, weight=INTEGER)), per_variable=True)
_AUTOMATON = {
    "cost": WEIGHT,
    "nb_states": NATURAL,
    "starts": Many(NATURAL),
    "ends": Many(NATURAL),
    "transitions": Many(Row(source=NATURAL, symbol=NATURAL, target=NATURAL)),
}
_EXTREME = {"defaultcost": WEIGHT, "tuples": Many(Row(variable=VARIABLE, value=VALUE, cost=WEIGHT))}


def distinct(pairs: Iterable[tuple[Any, ...]], what: str) -> dict[Any, Any]:
    """Return the dict of `pairs`, whose keys must differ."""
    found = {}
    for key, item in pairs:
        if key in found:
            raise FormatError(f"{what} {key!r} is listed twice")
        found[key] = item
    return found


def _ranges(bounds: Rows) -> dict[Value, tuple[int, int]]:
    return distinct(((row[0], row[1:3]) for row in bounds), "the value")


def _halves(scope: Scope) -> tuple[Scope, Scope]:
    if len(scope) % 2:
        raise FormatError(f"the scope must be two lists of equal length, but has {len(scope)} variables")
    return scope[: len(scope) // 2], scope[len(scope) // 2 :]


def check_named(members: Container[Variable], named: Iterable[Variable]) -> None:
    """Refuse parameters that name a variable other than the scope's `members`."""
    if stranger := next((variable for variable in named if variable not in members), None):
        raise FormatError(f"the parameters name the variable {stranger.name!r}, which is not in the scope")


def _check_scope(scope: Scope, named: Iterable[Variable], *, covered: bool = False) -> None:
    """Refuse parameters that name a variable outside `scope` or, if it must be `covered`, miss one."""
    mentioned = dict.fromkeys(named)
    check_named(set(scope), mentioned)
    if covered and (missed := next((variable for variable in scope if variable not in mentioned), None)):
        raise FormatError(f"the parameters leave out the scope's variable {missed.name!r}")


def _amounts(scope: Scope, triples: Rows) -> list[Mapping[Value, int]]:
    """Return each variable's weights by value; those listed twice add up."""
    _check_scope(scope, (variable for variable, *_ in triples))
    amounts: dict[Variable, Counter[Value]] = {variable: Counter() for variable in scope}
    for variable, value, weight in triples:
        amounts[variable][value] += weight
    return list(amounts.values())


@LINEAR.declare("salldiff", metric=choice("var", "dec", "decbi"), cost=WEIGHT)
@LINEAR.declare("salldiffdp", metric=choice("var"), cost=WEIGHT)
@LINEAR.declare("salldiffkp", metric=choice("hard"), cost=HARD_WEIGHT)
def _salldiff(scope: Scope, metric: str, cost: Cost) -> Function:
    return SoftAllDifferent(scope, "dec" if metric.startswith("dec") else "var", cost)


@LINEAR.declare("walldiff walldifferent", **_PRICED)
def _walldiff(scope: Scope, metric: str, cost: Cost) -> Function:
    return SoftAllDifferent(scope, "var", cost, penalty=PENALTIES[metric])


@LINEAR.declare(
    "sgcc",
    metric=choice("var", "dec", "wdec"),
    cost=WEIGHT,
    bounds=lambda given: _WEIGHTED_BOUNDS if given["metric"] == "wdec" else BOUNDS,
)
@LINEAR.declare("sgccdp", metric=choice("var", "dec"), cost=WEIGHT, bounds=BOUNDS)
@LINEAR.declare("sgcckp", metric=choice("hard"), cost=HARD_WEIGHT, bounds=BOUNDS)
def _sgcc(scope: Scope, metric: str, cost: Cost, bounds: Rows) -> Function:
    if metric == "wdec":
        weights = {row[0]: row[3:] for row in bounds}
        return SoftGlobalCardinality(scope, _ranges(bounds), "weighted", value_weights=weights)
    return SoftGlobalCardinality(scope, _ranges(bounds), "var" if metric == "var" else "val", cost)


@LINEAR.declare("wgcc", **_PRICED, bounds=BOUNDS)
def _wgcc(scope: Scope, metric: str, cost: Cost, bounds: Rows) -> Function:
    return SoftGlobalCardinality(scope, _ranges(bounds), "val", cost, penalty=PENALTIES[metric])


@LINEAR.declare(
    "segcc",
    metric=choice("var", "val"),
    cost=WEIGHT,
    vars=Many(VARIABLE),
    counters=Many(Row(value=VALUE, variable=VARIABLE)),
)
def _segcc(scope: Scope, metric: Any, cost: Cost, counted: list[Variable], counters: Rows) -> Function:
    _check_scope(scope, [*counted, *(counter for _, counter in counters)])
    return SoftExtendedCardinality(counted, distinct(counters, "the value"), metric, cost)


@LINEAR.declare("ssame", cost=WEIGHT, vars1=Many(VARIABLE), vars2=Many(VARIABLE))
def _ssame(scope: Scope, cost: Cost, first: list[Variable], second: list[Variable]) -> Function:
    _check_scope(scope, first + second, covered=True)
    return SoftSame(first, second, "var", cost)


@LINEAR.declare("wsame", **_PRICED)
@LINEAR.declare("wsamegcc", **_PRICED, bounds=BOUNDS)
def _wsame(scope: Scope, metric: str, cost: Cost, bounds: Rows = ()) -> Function:
    return SoftSame(*_halves(scope), "val", cost, bounds=_ranges(bounds), penalty=PENALTIES[metric])


@LINEAR.declare(
    "samong samongdp", metric=choice("var"), cost=WEIGHT, min=NATURAL, max=NATURAL, values=Many(VALUE)
)
def _samong(scope: Scope, _metric: str, cost: Cost, lower: int, upper: int, values: list[int]) -> Function:
    return SoftAmong(scope, values, lower, upper, cost)


@LINEAR.declare("wamong", **_PRICED, values=Many(VALUE), min=NATURAL, max=NATURAL)
def _wamong(scope: Scope, metric: str, cost: Cost, values: list[int], lower: int, upper: int) -> Function:
    return SoftAmong(scope, values, lower, upper, cost, penalty=PENALTIES[metric])


@LINEAR.declare("wvaramong", **_PRICED, values=Many(VALUE))
def _wvaramong(scope: Scope, _metric: str, cost: Cost, values: list[Value]) -> Function:
    counted = [dict.fromkeys(values, 1)] * (len(scope) - 1)
    return SoftLinear(scope, [*counted, -1], "==", 0, cost, penalty="flat")


@LINEAR.declare("sregular", metric=choice("var", "edit"), **_AUTOMATON)
@LINEAR.declare("sregulardp", metric=choice("var"), **_AUTOMATON)
def _sregular(scope: Scope, metric: Any, cost: Cost, *automaton: Any) -> Function:
    return SoftRegular(scope, Automaton(*automaton), metric, cost)


@LINEAR.declare(
    "wregular",
    nb_states=NATURAL,
    starts=Many(Row(state=NATURAL, cost=COST)),
    ends=Many(Row(state=NATURAL, cost=COST)),
    transitions=Many(Row(source=NATURAL, symbol=NATURAL, target=NATURAL, cost=COST)),
)
def _wregular(scope: Scope, states: int, starts: Rows, ends: Rows, transitions: Rows) -> Function:
    first, last = distinct(starts, "the start state"), distinct(ends, "the end state")
    return WeightedRegular(scope, Automaton(states, first, last, transitions))


def _rules(**columns: Kind) -> Callable[[Mapping[str, Any]], Kind]:
    plain, weighted = Many(Row(**columns)), Many(Row(**columns, weight=WEIGHT))
    return lambda given: weighted if given["metric"] == "weight" else plain


@LINEAR.declare(
    "sgrammar sgrammardp",
    metric=choice("var", "weight"),
    cost=WEIGHT,
    nb_symbols=NATURAL,
    nb_values=NATURAL,
    start=NATURAL,
    terminals=_rules(symbol=NATURAL, value=NATURAL),
    non_terminals=_rules(symbol=NATURAL, left=NATURAL, right=NATURAL),
)
def _sgrammar(scope: Scope, metric: Any, cost: Cost, symbols: int, _values: int, *rules: Any) -> Function:
    return SoftGrammar(scope, Grammar(symbols, *rules), metric, cost if metric == "var" else 1)


def _extreme(kind: type[MaxWeight | MinWeight], scope: Scope, default: Cost, tuples: Rows) -> Function:
    weights = distinct((((variable, value), cost) for variable, value, cost in tuples), "the pair")
    return kind(scope, weights, default)


LINEAR.declare("max smaxdp", **_EXTREME)(partial(_extreme, MaxWeight))
LINEAR.declare("smin", **_EXTREME)(partial(_extreme, MinWeight))


@LINEAR.declare(
    "sslidingsum",
    metric=choice("dec"),
    cost=WEIGHT,
    weights=Many(INTEGER),
    windows=Many(Row(first=NATURAL, length=NATURAL, lower=INTEGER, upper=INTEGER)),
)
def _sslidingsum(scope: Scope, _metric: str, cost: Cost, weights: list[int], windows: Rows) -> Function:
    values = max(len(variable.domain) for variable in scope)
    if 0 < len(weights) < values:
        raise FormatError(f"weights must be empty or cover all {values} values, but has {len(weights)} items")
    return SoftSlidingSum(scope, windows, cost, value_weights=dict(enumerate(weights)) or None)


@LINEAR.declare("sdisjunctive", metric=choice("val"), cost=WEIGHT, durations=Many(NATURAL, per_variable=True))
def _sdisjunctive(scope: Scope, _metric: str, cost: Cost, durations: list[int]) -> Function:
    return SoftDisjunctive(scope, durations, cost)


@LINEAR.declare(
    "scumulative",
    metric=choice("val"),
    cost=WEIGHT,
    capacity=NATURAL,
    durations=Many(NATURAL, per_variable=True),
    demands=Many(NATURAL, per_variable=True),
)
def _scumulative(
    scope: Scope, _metric: str, cost: Cost, capacity: int, durations: list[int], demands: list[int]
) -> Function:
    return SoftCumulative(scope, durations, demands, capacity, cost)


@LINEAR.declare("wsum", **_COMPARED, to=INTEGER)
def _wsum(scope: Scope, metric: str, cost: Cost, comparator: Comparator, to: int) -> Function:
    return SoftLinear(scope, [1] * len(scope), comparator, to, cost, penalty=PENALTIES[metric])


@LINEAR.declare("wvarsum", **_COMPARED)
def _wvarsum(scope: Scope, metric: str, cost: Cost, comparator: Comparator) -> Function:
    return SoftLinear(scope, [1] * (len(scope) - 1) + [-1], comparator, 0, cost, penalty=PENALTIES[metric])


@LINEAR.declare("wsumv", **_COMPARED, to=INTEGER, weightedvalues=_WEIGHTED_VALUES)
def _wsumv(scope: Scope, metric: str, cost: Cost, comparator: Comparator, to: int, triples: Rows) -> Function:
    return SoftLinear(scope, _amounts(scope, triples), comparator, to, cost, penalty=PENALTIES[metric])


@LINEAR.declare("woverlap", **_COMPARED, to=INTEGER)
def _woverlap(scope: Scope, metric: str, cost: Cost, comparator: Comparator, to: int) -> Function:
    return SoftOverlap(*_halves(scope), comparator, to, cost, excepted=(0,), penalty=PENALTIES[metric])


@LINEAR.declare("clique", rhs=NATURAL, values=Many(Many(VALUE), per_variable=True))
def _clique(scope: Scope, rhs: int, values: list[list[Value]]) -> Function:
    return SoftLinear(scope, [dict.fromkeys(own, 1) for own in values], "<=", rhs, math.inf)


@LINEAR.declare("knapsackv", capacity=INTEGER, weightedvalues=_WEIGHTED_VALUES)
def _knapsackv(scope: Scope, capacity: int, triples: Rows) -> LinearCostFunction:
    return SoftLinear(scope, _amounts(scope, triples), ">=", capacity, math.inf)


@LINEAR.declare("knapsack", capacity=INTEGER, weights=Many(INTEGER, per_variable=True))
def _knapsack(scope: Scope, capacity: int, weights: list[int]) -> Function:
    return SoftLinear(scope, [{1: weight} for weight in weights], ">=", capacity, math.inf)


@LINEAR.declare("knapsackp", capacity=INTEGER, weights=_OWN_WEIGHTS)
@LINEAR.declare(
    "knapsackc",
    capacity=INTEGER,
    weights=_OWN_WEIGHTS,
    groups=Many(Many(Row(variable=VARIABLE, value=VALUE))),
)
def _knapsackp(scope: Scope, capacity: int, weights: list[Rows], groups: Sequence[Rows] = ()) -> Function:
    triples = [(variable, *pair) for variable, own in zip(scope, weights, strict=True) for pair in own]
    parts = [_knapsackv(scope, capacity, triples)]
    _check_scope(scope, (variable for group in groups for variable, _ in group))
    for group in filter(None, groups):
        members = tuple(dict.fromkeys(variable for variable, _ in group))
        parts.append(_knapsackv(members, -1, [(*pair, -1) for pair in dict.fromkeys(group)]))
    return conjoin(parts) if len(parts) > 1 else parts[0]


def conjunction(scope: Scope, parts: Sequence[Function]) -> Function:
    """Return the conjunction of `parts`, which lie within `scope`."""
    linear = []
    for part in parts:
        if isinstance(part, NativeFunction):
            raise FormatError(f"{part.keyword} has no linear form, so it cannot be part of a conjunction")
        linear.append(part)
    _check_scope(scope, (variable for part in parts for variable in part.scope))
    return conjoin(linear)
