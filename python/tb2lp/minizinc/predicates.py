"""What FlatZinc's built-in predicates, and those of tb2lp's solver library, require."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from itertools import repeat, starmap
from typing import Any, NamedTuple, TypeAlias

from tb2lp.errors import ModelError
from tb2lp.translation import decompositions
from tb2lp.translation.builder import Builder
from tb2lp.translation.constraints import AllDifferent, Cumulative, Machine, PathCost, Regular
from tb2lp.translation.domains import NOTHING, SIDES, TRUE, Domain, at_least, at_most, only
from tb2lp.translation.terms import Quotient, Remainder, Term, briskly

Requirements: TypeAlias = Iterable[tuple[Term, Domain]]


class Predicate(NamedTuple):
    """`meaning` takes a builder and the arguments, which have a letter each in `signature`.

    i is an integer and b a Boolean, variable or not; n is a fixed integer and s a fixed set. A capital is an
    array of them. If the last argument is just the `truth` of a condition on the others, that makes it.
    """

    signature: str
    meaning: Callable[..., Requirements]
    truth: Callable[..., Term] | None = None


def pairs(one: Sequence[Any], *others: Sequence[Any]) -> list[Any]:
    """Return the items of arrays of one length, place by place."""
    if any(len(other) != len(one) for other in others):
        raise ModelError("the arrays differ in length")
    return list(zip(one, *others, strict=True))


def _same(build: Builder, one: Term, other: Term) -> tuple[Term, Domain]:
    return build.difference(one, other), SIDES["=="]


def _function(signature: str, function: Callable[..., Term]) -> Predicate:
    """Return the predicate whose last argument is a function of the others."""
    return Predicate(signature, lambda build, *args: [_same(build, args[-1], function(build, *args[:-1]))])


def _truth(signature: str, function: Callable[..., Term]) -> Predicate:
    return _function(signature, function)._replace(truth=function)


def _not(build: Builder, condition: Term) -> Term:
    """Unlike `negation`, this keeps the condition's term, so clauses on the same truths share a sum."""
    return build.scaled(condition, -1, 1)


def _and(build: Builder, conditions: Iterable[Term]) -> Term:
    return build.scaled(build.some(map(build.scaled, conditions, repeat(-1), repeat(1))), -1, 1)


def _condition(signature: str, function: Callable[..., Term]) -> Predicate:
    return Predicate(signature, lambda build, *args: [(function(build, *args), TRUE)])


def _comparison(signature: str, domain: Domain) -> Predicate:
    return Predicate(signature, lambda build, one, other: [build.comparison(one, other, domain)])


def _linear(signature: str, domain: Domain) -> Predicate:
    return Predicate(
        signature,
        lambda build, factors, terms, side: [(build.total([*pairs(terms, factors), (side, -1)]), domain)],
    )


def _division(kind: type[Term], build: Builder, one: Term, other: Term, result: Term) -> Requirements:
    return [(other, ~only(0)), _same(build, result, build.make(kind, (one, other)))]


def _extreme(pick: Callable[..., Term], build: Builder, result: Term, terms: list[Term]) -> Requirements:
    return [_same(build, result, pick(build, terms)) if terms else (result, NOTHING)]


def _power(build: Builder, base: Term, exponent: Term, result: Term) -> Requirements:
    yield build.some([build.member(base, ~only(0)), build.member(exponent, at_least(0))]), TRUE
    yield _same(build, result, build.power(base, exponent))


def _element(build: Builder, index: Term, items: list[Term], result: Term) -> Requirements:
    yield index, Domain.between(1, len(items))
    if items:
        yield _same(build, result, build.element(build.scaled(index, 1, -1), items))


def _count(build: Builder, terms: list[Term], value: Term) -> Term:
    return build.add(build.equal(term, value) for term in terms)


def _cardinality(build: Builder, terms: list[Term], values: list[int], counts: list[Term]) -> Requirements:
    for value, count in pairs(values, counts):
        yield _same(build, count, build.count(terms, only(value)))


def _cardinality_bounds(build: Builder, terms: list[Term], *columns: list[int]) -> Requirements:
    for value, low, high in pairs(*columns):
        yield build.count(terms, only(value)), Domain.between(low, high)


def _bin_loads(
    build: Builder, loads: list[Term], bins: list[Term], weights: list[int], first: int
) -> Requirements:
    items = pairs(bins, weights)
    yield from ((place, Domain.between(first, first + len(loads) - 1)) for place in bins)
    for at, load in enumerate(loads, first):
        yield _same(
            build, load, build.total((build.member(place, only(at)), weight) for place, weight in items)
        )


def _inverse(
    build: Builder, forth: list[Term], first: int, back: list[Term], first_back: int
) -> Requirements:
    forth = [build.scaled(one, 1, -first_back) for one in forth]
    back = [build.scaled(one, 1, -first) for one in back]
    return ((condition, TRUE) for condition in decompositions.inverse(build, forth, back))


def _table(build: Builder, terms: list[Term], cells: list[Term]) -> Term:
    numbers = [cell.low for cell in briskly(cells) if cell.low == cell.high]
    if not terms or len(cells) % len(terms) or len(numbers) < len(cells):
        raise ModelError("the table needs a fixed value for each variable in each row")
    return decompositions.table(build, terms, zip(*[iter(numbers)] * len(terms), strict=True))


def _moves(states: int, symbols: Domain, cells: list[int]) -> dict[tuple[int, int], int]:
    if states < 1 or not symbols.ranges or len(cells) != states * symbols.size:
        raise ModelError("the matrix needs an entry for each state and symbol")
    keys = ((state, symbol) for state in range(1, states + 1) for symbol in symbols.values())
    return dict(zip(keys, cells, strict=True))


def _machine(states: int, symbols: Domain, targets: list[int], start: int, ends: Domain) -> Machine:
    moves = [(*move, target) for move, target in _moves(states, symbols, targets).items() if target]
    return Machine.of(moves, start, (ends & Domain.between(1, states)).values())


def _regular(build: Builder, word: list[Term], states: int, symbols: Domain | int, *rest: Any) -> Term:
    alphabet = symbols if isinstance(symbols, Domain) else Domain.between(1, symbols)
    return build.make(Regular, word, _machine(states, alphabet, *rest))


def _cost_regular(build: Builder, word: list[Term], states: int, symbols: int, *rest: Any) -> Requirements:
    *automaton, cells, total = rest
    alphabet = Domain.between(1, symbols)
    machine, prices = _machine(states, alphabet, *automaton), _moves(states, alphabet, cells)
    costs = tuple(
        tuple((symbol, prices[name, symbol]) for symbol in own)
        for name, own in zip(machine.names, machine.moves, strict=True)
    )
    yield build.make(Regular, word, machine), TRUE
    yield _same(build, total, build.make(PathCost, word, (machine, costs)))


def _cumulative(
    build: Builder, starts: list[Term], durations: list[Term], demands: list[Term], most: Term
) -> Term:
    pairs(starts, durations, demands)
    return build.make(Cumulative, [*starts, *durations, *demands, most])


_SIGNS = {"eq": "==", "ne": "!=", "le": "<=", "lt": "<", "ge": ">=", "gt": ">"}
_SIDES = {name: SIDES[sign] for name, sign in _SIGNS.items()}

PREDICATES: dict[str, Predicate] = {
    **{f"int_{name}": _comparison("ii", domain) for name, domain in _SIDES.items()},
    **{f"bool_{name}": _comparison("bb", domain) for name, domain in _SIDES.items()},
    **{f"int_lin_{name}": _linear("NIi", domain) for name, domain in _SIDES.items()},
    **{f"bool_lin_{name}": _linear("NBi", domain) for name, domain in _SIDES.items()},
    "int_plus": _function("iii", lambda build, *terms: build.add(terms)),
    "int_times": _function("iii", Builder.product),
    "int_div": Predicate("iii", partial(_division, Quotient)),
    "int_mod": Predicate("iii", partial(_division, Remainder)),
    "int_pow": Predicate("iii", _power),
    "int_pow_fixed": Predicate("iii", _power),
    "int_abs": _function("ii", Builder.absolute),
    "int_max": _function("iii", lambda build, *terms: build.maximum(terms)),
    "int_min": _function("iii", lambda build, *terms: build.minimum(terms)),
    "array_int_maximum": Predicate("iI", partial(_extreme, Builder.maximum)),
    "array_int_minimum": Predicate("iI", partial(_extreme, Builder.minimum)),
    "array_int_element": Predicate("iIi", _element),
    "array_var_int_element": Predicate("iIi", _element),
    "array_bool_element": Predicate("iBb", _element),
    "array_var_bool_element": Predicate("iBb", _element),
    "set_in": Predicate("is", lambda build, term, values: [(term, values)]),
    "bool2int": _comparison("bi", only(0))._replace(truth=lambda _, condition: condition),
    "bool_not": _truth("bb", _not),
    "bool_and": _truth("bbb", lambda build, *terms: _and(build, terms)),
    "bool_or": _truth("bbb", lambda build, *terms: build.some(terms)),
    "bool_xor": _truth("bbb", lambda build, *terms: build.odd(terms)),
    "array_bool_and": _truth("Bb", _and),
    "array_bool_or": _truth("Bb", Builder.some),
    "array_bool_xor": _condition("B", Builder.odd),
    "bool_clause": _condition(
        "BB", lambda build, some, none: build.some([*some, *map(_not, repeat(build), none)])
    ),
    "fzn_all_different_int": _condition("I", lambda build, terms: build.make(AllDifferent, terms, NOTHING)),
    "fzn_alldifferent_except": _condition(
        "Is", lambda build, terms, free: build.make(AllDifferent, terms, free)
    ),
    "fzn_among": Predicate("iIs", lambda build, count, *args: [_same(build, count, build.count(*args))]),
    "fzn_count_eq": _function("Iii", _count),
    "fzn_global_cardinality": Predicate("INI", _cardinality),
    "fzn_global_cardinality_low_up": Predicate("INNN", _cardinality_bounds),
    "fzn_cumulative": _condition("IIIi", _cumulative),
    "fzn_table_int": _condition("II", _table),
    "fzn_table_bool": _condition("BB", _table),
    "fzn_regular": _condition("InnNns", _regular),
    "fzn_regular_set": _condition("InsNns", _regular),
    "fzn_cost_regular": Predicate("InnNnsNi", _cost_regular),
    "tb2lp_bin_packing_load": Predicate("IINn", _bin_loads),
    "tb2lp_inverse": Predicate("InIn", _inverse),
}


def _holds(build: Builder, requirements: Requirements) -> Term:
    conditions = [*starmap(build.member, requirements)]
    return conditions[0] if len(conditions) == 1 else build.every(conditions)


def reified(build: Builder, requirements: Requirements, condition: Term, suffix: str) -> tuple[Term, Domain]:
    """Return the requirement that `condition` implies the others; and for "reif", that they imply it."""
    return build.difference(condition, _holds(build, requirements)), only(0) if suffix == "reif" else at_most(
        0
    )


@lru_cache(maxsize=256)
def predicate(name: str, arity: int) -> Predicate | None:
    """Return the predicate of this name. Each has the forms `_reif` and `_imp` too, with a Boolean more."""
    if (name, arity) == ("bool_xor", 2):
        return PREDICATES["bool_ne"]
    plain, _, suffix = name.rpartition("_")
    if suffix not in ("reif", "imp") or plain.endswith(("_reif", "_imp")):
        return PREDICATES.get(name)
    if (inner := predicate(plain, arity - 1)) is None:
        return None

    def meaning(build: Builder, *args: Any) -> Requirements:
        return [reified(build, inner.meaning(build, *args[:-1]), args[-1], suffix)]

    def truth(build: Builder, *args: Any) -> Term:
        return _holds(build, inner.meaning(build, *args))

    return Predicate(f"{inner.signature}b", meaning, truth if suffix == "reif" else None)
