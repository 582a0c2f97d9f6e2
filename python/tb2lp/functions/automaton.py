"""Finite automata with costs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tb2lp.algebra.costs import Cost
from tb2lp.functions.parameters import Parameters
from tb2lp.inputs.containers import is_mask, labelled, selected, single
from tb2lp.inputs.labels import Places, spread
from tb2lp.util.frozen import FrozenMap
from tb2lp.util.stopping import stoppable
from tb2lp.variables import Value


class Transition(NamedTuple):
    """A move from the state `source` to the state `target` that reads `symbol`."""

    source: int
    symbol: Value
    target: int
    cost: Cost = 0


def _states(check: Parameters, given: object, what: str, count: int) -> list[tuple[object, object]]:
    """Return some states, each with its cost."""
    if isinstance(given, Mapping):
        mask = is_mask([*given.values()])
        return [(state, 0 if mask else cost) for state, cost in given.items() if not mask or cost]
    states: Sequence[object] = [*map(single, check.items(given, what, ordered=False))]
    table = labelled(given)
    if len(states) > 1 and is_mask(states):
        states = selected(range(count), spread(table or states, [Places(range(count))], what), what)
    elif table and not table.numbered and table.keys != states and set(table.keys) <= set(range(count)):
        raise check.error(
            f"the {what} are a {table.kind}, which may list states or give their costs; "
            "write .tolist() or .to_dict()"
        )
    return [(state, 0) for state in states]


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
            pairs = _states(check, given, f"{what}s", count)
            costs = {
                check.index(state, f"one {what} state", count): check.cost(cost, f"one {what} cost")
                for state, cost in pairs
            }
            return FrozenMap((state, cost) for state, cost in costs.items() if cost < math.inf)

        moves = []
        for number, given in enumerate(stoppable(check.items(transitions, "transitions", ordered=False))):
            what = f"transition {number}"
            move = Transition(
                *check.record(given, f"{what} (source, symbol, target[, cost])", Transition._fields, 3)
            )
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
