"""The global constraints that a program keeps whole."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, TypeVar

from tb2lp.translation.domains import TRUE, Domain
from tb2lp.translation.terms import Term
from tb2lp.util.stopping import stoppable

Item = TypeVar("Item")


class AllDifferent(Term):
    """Whether no two arguments share a value outside the domain `data`."""

    __slots__ = ()

    def value(self, args: Sequence[int]) -> int:
        return int(all(count == 1 or self.data.holds(value) for value, count in Counter(args).items()))


class ValuesUsed(Term):
    """How many values outside the domain `data` the arguments take."""

    __slots__ = ()

    def bounds(self, args: Sequence[tuple[int, int]]) -> tuple[int, int]:
        spans = [Domain.between(*ends) for ends in args]
        sure = any(not (span & self.data).ranges for span in spans)
        return int(sure), min(len(args), (Domain.union(spans) & ~self.data).size)

    def value(self, args: Sequence[int]) -> int:
        return sum(not self.data.holds(value) for value in set(args))


class Cumulative(Term):
    """Whether tasks never use more than a capacity, which is not negative.

    The arguments are the starts, the durations, the demands and the capacity. A negative duration or demand
    counts as none.
    """

    __slots__ = ()

    def value(self, args: Sequence[int]) -> int:
        changes: Counter[int] = Counter()
        for start, duration, demand in tasks(args):
            if duration > 0 and demand > 0:
                changes[start] += demand
                changes[start + duration] -= demand
        return int(max(accumulate((changes[time] for time in sorted(changes)), initial=0)) <= args[-1])


def tasks(args: Sequence[Item]) -> list[tuple[Item, Item, Item]]:
    """Return the start, the duration and the demand of each task of a `Cumulative`."""
    count = len(args) // 3
    return list(zip(args[:count], args[count : 2 * count], args[2 * count : -1], strict=True))


@dataclass(frozen=True, eq=False)
class Machine:
    """A deterministic automaton that starts in the state 0. `moves` has each state's targets by symbol."""

    moves: Sequence[Mapping[int, int]]
    ends: frozenset[int]
    names: Sequence[Any]
    """What each state was called."""

    @staticmethod
    def of(
        moves: Iterable[tuple[Hashable, int, Hashable]], start: Hashable, ends: Iterable[Hashable]
    ) -> Machine:
        """Return the machine with these (source, symbol, target), whatever its states are called."""
        numbers = {start: 0}
        numbered = [
            (numbers.setdefault(source, len(numbers)), symbol, numbers.setdefault(target, len(numbers)))
            for source, symbol, target in stoppable(moves)
        ]
        targets: list[dict[int, int]] = [{} for _ in numbers]
        for source, symbol, target in numbered:
            targets[source][symbol] = target
        return Machine(targets, frozenset(numbers[end] for end in ends if end in numbers), list(numbers))

    @staticmethod
    def of_words(words: Sequence[Sequence[int]]) -> Machine:
        """Return the smallest machine that accepts just these words of one length."""
        nodes: list[dict[int, int]] = [{}]  # A tree of the words, with each node before its children.
        for word in stoppable(words):
            at = 0
            for symbol in word:
                if (at := nodes[at].setdefault(symbol, len(nodes))) == len(nodes):
                    nodes.append({})
        classes: dict[Hashable, int] = {}
        states, moves = [0] * len(nodes), []
        for at in stoppable(reversed(range(len(nodes)))):
            targets = {symbol: states[child] for symbol, child in nodes[at].items()}
            if (future := frozenset(targets.items())) not in classes:
                classes[future] = len(classes)
                moves += [(classes[future], symbol, target) for symbol, target in targets.items()]
            states[at] = classes[future]
        return Machine.of(moves, states[0], [0] if words else [])

    def path(self, word: Sequence[int]) -> list[int] | None:
        """Return the state before each symbol, or None if the word is not accepted."""
        states = [0]
        for symbol in word:
            if (target := self.moves[states[-1]].get(symbol)) is None:
                return None
            states.append(target)
        return states if states.pop() in self.ends else None


class Regular(Term):
    """Whether the machine `data` accepts the arguments."""

    __slots__ = ()

    def value(self, args: Sequence[int]) -> int:
        return int(self.data.path(args) is not None)


class PathCost(Term):
    """The cost of the moves by which a machine accepts the arguments, and zero if it does not.

    `data` holds the machine, and for each of its states the costs by symbol.
    """

    __slots__ = ()

    def bounds(self, args: Sequence[tuple[int, int]]) -> tuple[int, int]:
        costs = [0, *(cost for own in self.data[1] for _, cost in own)]
        return len(args) * min(costs), len(args) * max(costs)

    def value(self, args: Sequence[int]) -> int:
        machine, costs = self.data
        return sum(
            dict(costs[state])[symbol] for state, symbol in zip(machine.path(args) or (), args, strict=False)
        )


def is_hard_global(term: Term, required: Domain) -> bool:
    """Return whether `term` is a global constraint that must hold."""
    return required == TRUE and isinstance(term, AllDifferent | Cumulative | Regular)
