"""Finite automata with costs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from tb2lp.costs import Cost
from tb2lp.functions.parameters import FrozenMap, Parameters
from tb2lp.variables import Value


class Transition(NamedTuple):
    """A move from the state `source` to the state `target` that reads `symbol`."""

    source: int
    symbol: Value
    target: int
    cost: Cost = 0


@dataclass(frozen=True, eq=False, init=False)
class Automaton:
    """A finite automaton over the states `range(states)`. It may be nondeterministic.

    `starts` and `ends` list states, or map them to costs. A transition is (source, symbol, target) or
    (source, symbol, target, cost). Costs have either sign; what costs `math.inf` is left out.
    """

    states: int
    starts: Mapping[int, Cost]
    ends: Mapping[int, Cost]
    transitions: tuple[Transition, ...]

    def __init__(
        self,
        states: int,
        starts: Iterable[int] | Mapping[int, Cost],
        ends: Iterable[int] | Mapping[int, Cost],
        transitions: Iterable[tuple[int, Value, int] | tuple[int, Value, int, Cost]],
    ) -> None:
        check = Parameters(self)
        count = check.integer(states, "the number of states", least=1)

        def priced(given: object, what: str) -> FrozenMap[int, Cost]:
            listed = given if isinstance(given, Mapping) else None
            pairs = (
                listed.items() if listed is not None else [(one, 0) for one in check.items(given, f"{what}s")]
            )
            costs = {
                check.index(state, f"one {what} state", count): check.cost(cost, f"one {what} cost")
                for state, cost in pairs
            }
            return FrozenMap((state, cost) for state, cost in costs.items() if cost < math.inf)

        moves = []
        for number, given in enumerate(check.items(transitions, "transitions")):
            what = f"transition {number}"
            move = Transition(*check.items(given, f"{what} (source, symbol, target[, cost])", 3, 4))
            moves.append(
                Transition(
                    check.index(move.source, f"the source state of {what}", count),
                    check.symbol(move.symbol),
                    check.index(move.target, f"the target state of {what}", count),
                    check.cost(move.cost, f"the cost of {what}"),
                )
            )
        check.store(
            states=count,
            starts=priced(starts, "start"),
            ends=priced(ends, "end"),
            transitions=tuple(move for move in moves if move.cost < math.inf),
        )

    @property
    def weighted(self) -> bool:
        """Whether any start, end or transition has a cost."""
        costs = (*self.starts.values(), *self.ends.values(), *(move.cost for move in self.transitions))
        return any(costs)
