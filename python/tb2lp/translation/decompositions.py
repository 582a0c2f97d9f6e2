"""Global constraints as plain terms, for where no function of the catalogue states them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, filterfalse, pairwise
from operator import itemgetter, mul

from tb2lp import limits
from tb2lp.errors import LimitError
from tb2lp.translation.builder import Builder
from tb2lp.translation.constraints import (
    AllDifferent,
    Cumulative,
    Machine,
    PathCost,
    Regular,
    ValuesUsed,
    tasks,
)
from tb2lp.translation.domains import NOTHING, Domain, at_least, at_most, only
from tb2lp.translation.equations import MOST_NARROW
from tb2lp.translation.terms import Constant, Term, briskly
from tb2lp.util.stopping import stoppable

_MOST_COUNTED = 200_000
"""Conditions of a decomposition by values or by times. Beyond that, it goes by pairs."""

_MOST_MOVES = 2_000_000

MOST_PAIRS = limits.MAX_FORM_SIZE // 20
"""Pairs of arguments beyond which no linear form holds their rows."""


def decomposed(build: Builder, term: Term, most_pairs: float = math.inf) -> Term:
    """Return a term of the same value whose outermost function is no global constraint."""
    match term:
        case AllDifferent():
            if (counts := _value_counts(build, term)) is not None:
                return build.member(build.maximum([build.constant(0), *counts]), at_most(1))
            _check_pairs(len(term.args), most_pairs)
            return build.every(
                build.some([build.negation(build.equal(one, other)), build.member(one, term.data)])
                for one, other in combinations(term.args, 2)
            )
        case ValuesUsed():
            return build.add(_firsts(build, term, most_pairs))
        case Cumulative():
            return build.every(_loads(build, term, most_pairs))
        case Regular():
            return _run(build, term.args, term.data)[1]
    assert isinstance(term, PathCost)
    machine, costs = term.data
    moves, accepted = _run(build, term.args, machine)
    symbols = _symbols(machine)
    prices = [dict(own).get(symbol, 0) for own in (*costs, ()) for symbol in (*symbols, None)]
    return build.product(accepted, build.add(_entry(build, move, prices) for move in moves))


def _check_pairs(count: int, most: float) -> None:
    if math.comb(count, 2) > most:
        raise LimitError(f"a global constraint on {count} wide integers has too many pairs for a network")


def _takers(term: Term) -> dict[int, list[Term]]:
    """Return the arguments that can take each value outside the domain `term.data`."""
    takers: dict[int, list[Term]] = {}
    for arg in stoppable(term.args):
        for value in (arg.possible & ~term.data).values():
            takers.setdefault(value, []).append(arg)
    return takers


def _value_counts(build: Builder, term: Term) -> list[Term] | None:
    """Return how many arguments of an `AllDifferent` take each value, if each has few, of one unknown."""
    sizes = [(arg.possible & ~term.data).size for arg in term.args]
    if max(sizes) > MOST_NARROW or sum(sizes) > _MOST_COUNTED or any(arg.anchor.args for arg in term.args):
        return None
    return [build.count(own, only(value)) for value, own in _takers(term).items() if len(own) > 1]


def _firsts(build: Builder, term: Term, most_pairs: float) -> Iterator[Term]:
    """Yield conditions of which as many hold as values are used: one for each value, or for each argument."""
    sizes = [(arg.possible & ~term.data).size for arg in term.args]
    if max(sizes) <= max(MOST_NARROW, len(sizes)):
        for value, own in _takers(term).items():
            yield build.some(build.member(arg, only(value)) for arg in own)
        return
    _check_pairs(len(term.args), most_pairs)
    for at, arg in enumerate(term.args):
        repeats = [build.member(arg, term.data), *(build.equal(arg, other) for other in term.args[:at])]
        yield build.negation(build.some(repeats))


def circuit(build: Builder, successors: Sequence[Term]) -> list[Term]:
    """Return conditions that the successors of 0, 1, ... form one tour."""
    tour = [successors[0]]
    for _ in successors[1:]:
        tour.append(build.element(tour[-1], successors))
    return [
        *(build.member(item, Domain.between(0, len(tour) - 1)) for item in successors),
        build.member(tour[-1], only(0)),
        build.make(AllDifferent, tour, NOTHING),
        build.make(AllDifferent, successors, NOTHING),
    ]


def lexically_ordered(
    build: Builder, first: Sequence[Term], second: Sequence[Term], *, strictly: bool
) -> Term:
    """Return whether one sequence comes before another of its length."""
    rest = build.constant(int(not strictly))
    for one, other in zip(reversed(first), reversed(second), strict=True):
        rest = build.every([build.ordered(one, other), build.some([build.ordered(one, other, 1), rest])])
    return rest


def precedence(build: Builder, items: Sequence[Term], values: Sequence[int]) -> Iterator[Term]:
    """Yield conditions that each of `values` is only taken after the one before it has been."""
    for earlier, later in pairwise(values):
        seen = build.constant(0)
        for item in items:
            yield build.ordered(build.member(item, only(later)), seen)
            seen = build.some([seen, build.member(item, only(earlier))])


def inverse(build: Builder, forth: Sequence[Term], back: Sequence[Term]) -> list[Term]:
    """Return conditions that two permutations of 0, 1, ... undo each other.

    They define the second. If the two share unknowns, as a matching does, they are tied value by value.
    """
    if len(forth) != len(back):
        return [build.constant(0)]
    places = Domain.between(0, len(forth) - 1)
    conditions = [*(build.member(item, places) for item in forth), build.make(AllDifferent, forth, NOTHING)]
    shared = {one.anchor for one in forth if type(one) is not Constant} & {one.anchor for one in back}
    for value, item in enumerate(back):
        takers = [(build.member(one, only(value)), at) for at, one in enumerate(forth)]
        if shared:
            conditions += [build.equal(takes, build.member(item, only(at))) for takes, at in takers]
        else:
            conditions.append(build.equal(item, build.total(takers)))
    return conditions


def table(build: Builder, items: Sequence[Term], rows: Iterable[Sequence[int]]) -> Term:
    """Return whether `items` are one of `rows`."""
    kept = [*briskly(rows)]
    for at, item in enumerate(items):
        if barred := {*filterfalse(item.possible.holds, {*map(itemgetter(at), briskly(kept))})}:
            kept = [row for row in briskly(kept) if row[at] not in barred]
    sizes = [item.high - item.low + 1 for item in items]
    if len(items) > 2 or math.prod(sizes) > _MOST_COUNTED:
        return build.make(Regular, items, Machine.of_words(kept))
    steps = [math.prod(sizes[at + 1 :]) for at in range(len(items))]
    cell = build.total(zip(items, steps, strict=True))
    return build.member(cell, Domain.of([sum(map(mul, row, steps)) for row in kept]))


def _loads(build: Builder, term: Term, most_pairs: float) -> Iterator[Term]:
    """Yield conditions that the load is within the capacity: at each time, or else at each start."""
    capacity, zero = term.args[-1], build.constant(0)
    active = [
        (start, duration, build.maximum([demand, zero]))
        for start, duration, demand in tasks(term.args)
        if duration.high > 0 and demand.high > 0
    ]
    yield build.member(capacity, at_least(0))
    if not active:
        return
    times = range(min(start.low for start, _, _ in active), max(start.high for start, _, _ in active) + 1)
    plain = all(type(duration) is Constant for _, duration, _ in active)
    by_time = plain and (times.stop - times.start) ** 2 * len(active) <= 20 * _MOST_COUNTED
    _check_pairs(0 if by_time else len(active), most_pairs)
    lightest = sorted(demand.low for _, _, demand in active)[:2]
    if not by_time and (len(active) < 2 or sum(lightest) > capacity.high):
        yield from _one_at_a_time(build, active, capacity)
        return
    for time in map(build.constant, times) if by_time else dict.fromkeys(start for start, _, _ in active):
        used = []
        for start, duration, demand in active:
            since = build.difference(time, start)
            if type(duration) is Constant:
                running = build.member(since, Domain.between(0, duration.low - 1))
            else:
                running = build.every([build.member(since, at_least(0)), build.ordered(since, duration, 1)])
            used.append(build.product(running, demand))
        yield build.ordered(build.add(used), capacity)


def _one_at_a_time(
    build: Builder, active: Sequence[tuple[Term, Term, Term]], capacity: Term
) -> Iterator[Term]:
    for _, duration, demand in active:
        yield build.some([build.member(duration, at_most(0)), build.ordered(demand, capacity)])
    for pair in combinations(active, 2):
        yield build.some(
            condition
            for (start, duration, _), (later, _, _) in (pair, pair[::-1])
            for condition in (
                build.member(duration, at_most(0)),
                build.ordered(build.add([start, duration]), later),
            )
        )


def _symbols(machine: Machine) -> list[int]:
    return sorted({symbol for own in machine.moves for symbol in own})


def _run(build: Builder, word: Sequence[Term], machine: Machine) -> tuple[list[Term], Term]:
    """Return the number of each move, and whether the word is accepted.

    Moves are numbered by state and then by symbol, with one more of each for whatever the machine lacks.
    """
    symbols, dead = _symbols(machine), len(machine.moves)
    if dead * len(symbols) > _MOST_MOVES:
        raise LimitError(
            f"an automaton or a table on wide integers has over {_MOST_MOVES} states times symbols"
        )
    targets = [own.get(symbol, dead) for own in (*machine.moves, {}) for symbol in (*symbols, None)]  # type: ignore[arg-type]
    state, moves = build.constant(0), []
    for letter in word:
        known = [(build.member(letter, only(one)), at - len(symbols)) for at, one in enumerate(symbols)]
        moves.append(build.total([(state, len(symbols) + 1), *known], len(symbols)))
        state = _entry(build, moves[-1], targets)
    return moves, build.member(state, Domain.of(machine.ends))


def _entry(build: Builder, index: Term, numbers: Sequence[int]) -> Term:
    return build.element(index, [*map(build.constant, numbers)])
