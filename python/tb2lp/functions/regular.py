"""Soft and weighted regular: the scope spells a word for an automaton."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from tb2lp.algebra.costs import Cost, charge
from tb2lp.forms.compact import CompactForm
from tb2lp.forms.form import LinearForm
from tb2lp.forms.paths import ARC_SIZE, Arc, add_path, link, unfold, without_dead_ends
from tb2lp.functions.automaton import Automaton, Transition
from tb2lp.functions.base import LinearCostFunction
from tb2lp.functions.parameters import Parameters
from tb2lp.variables import Value

_DELETION = -1
"""The label of an arc that passes over a variable."""


@dataclass(frozen=True, eq=False)
class _Regular(LinearCostFunction):
    """A run of `automaton` along the scope, which may misread a variable at a price."""

    automaton: Automaton

    def __post_init__(self) -> None:
        Parameters(self).ordered_scope()
        super().__post_init__()
        check = Parameters(self)
        if not isinstance(self.automaton, Automaton):
            raise check.error(f"automaton must be an Automaton, not {self.automaton!r}")
        for symbol in dict.fromkeys(move.symbol for move in self.automaton.transitions):
            check.value(symbol, self.scope)

    @property
    def integral(self) -> bool:
        return True

    @cached_property
    def _moves(self) -> dict[int, list[Transition]]:
        moves: dict[int, list[Transition]] = {}
        for move in self.automaton.transitions:
            moves.setdefault(move.source, []).append(move)
        return moves

    def _read(self, costs: Mapping[int, Cost], value: Value, misreading: Cost) -> dict[int, Cost]:
        """Return the least cost of each state one letter later."""
        later: dict[int, Cost] = {}
        for state, so_far in costs.items():
            for _, symbol, target, price in self._moves.get(state, ()):
                cost = so_far + price + (0 if symbol == value else misreading)
                if cost < later.get(target, math.inf):
                    later[target] = cost
        return later

    def _finish(self, costs: Mapping[int, Cost]) -> Cost:
        ends = self.automaton.ends
        return min((cost + ends[state] for state, cost in costs.items() if state in ends), default=math.inf)

    def _cheapest_run(self, values: Sequence[Value], misreading: Cost) -> Cost:
        costs = self.automaton.starts
        for value in values:
            costs = self._read(costs, value, misreading)
        return self._finish(costs)

    def _alphabet(self) -> tuple[list[list[Value]], list[Arc]]:
        """Return the classes of symbols that act alike, and the transitions labelled by class."""
        moves: dict[Value, set[tuple[int, int, Cost]]] = {}
        for source, symbol, target, cost in self.automaton.transitions:
            moves.setdefault(symbol, set()).add((source, target, cost))
        classes: dict[tuple[tuple[int, int, Cost], ...], list[Value]] = {}
        for symbol, own in moves.items():
            classes.setdefault(tuple(sorted(own)), []).append(symbol)
        arcs = [(tail, label, head, cost) for label, own in enumerate(classes) for tail, head, cost in own]
        return list(classes.values()), arcs

    def _linearize_run(self, form: LinearForm, misreading: Cost) -> None:
        classes, arcs = self._alphabet()
        label_of = {symbol: label for label, symbols in enumerate(classes) for symbol in symbols}
        starts, ends = self.automaton.starts, self.automaton.ends
        if isinstance(form, CompactForm):
            form.add_run(self.scope, label_of, arcs, (starts, ends), misreading)
            return
        outgoing: dict[int, list[Arc]] = {}
        for arc in arcs:
            outgoing.setdefault(arc[0], []).append(arc)
        readable = [set(map(label_of.get, variable.domain)) for variable in self.scope]

        def leaving(at: int, state: int) -> Iterable[Arc]:
            every = outgoing.get(state, ())
            return every if misreading < math.inf else [arc for arc in every if arc[1] in readable[at]]

        layers = without_dead_ends(unfold(form, starts, len(self.scope), leaving), ends)
        for variable, flows in zip(self.scope, add_path(form, starts, layers, ends), strict=True):
            for label, flow in flows.items():
                link(form, flow, form.count((variable,), classes[label]), misreading)
            unread = [value for value in variable.domain if label_of.get(value) not in flows]
            link(form, None, form.count((variable,), unread), misreading)


@dataclass(frozen=True, eq=False)
class WeightedRegular(_Regular):
    """Charge the cheapest run of `automaton` that accepts the scope's word, and forbid it if there is none.

    A run costs its start, its transitions and its end.
    """

    def cost(self, values: Sequence[Value]) -> Cost:
        return self._cheapest_run(values, math.inf)

    def linearize(self, form: LinearForm) -> None:
        self._linearize_run(form, math.inf)


@dataclass(frozen=True, eq=False)
class SoftRegular(_Regular):
    """Charge `weight` times the distance from the scope's word to the nearest one that `automaton` accepts.

    "var" counts substitutions; "edit" counts insertions and deletions too. If no word is in reach, every
    tuple is forbidden. For the language 0* 1 2, the word (0, 1, 2, 0) gives 3 by "var" and 1 by "edit".
    """

    measure: Literal["var", "edit"] = "var"
    weight: Cost = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        check = Parameters(self)
        check.choice(self.measure, "measure", ("var", "edit"))
        if self.automaton.weighted:
            raise check.error("the automaton has costs; use WeightedRegular for it")
        check.store(weight=check.weight(self.weight))

    def violation(self, values: Sequence[Value]) -> Cost:
        if self.measure == "var":
            return self._cheapest_run(values, 1)
        moves = [(move.source, move.target) for move in self.automaton.transitions]
        costs = _spread(self.automaton.starts, moves)
        for value in values:
            later = self._read(costs, value, 1)
            costs = _spread(
                {state: min(cost + 1, later.get(state, math.inf)) for state, cost in costs.items()}, moves
            )
        return self._finish(costs)

    def cost(self, values: Sequence[Value]) -> Cost:
        distance = self.violation(values)
        return math.inf if distance == math.inf else charge(self.weight, distance)

    def linearize(self, form: LinearForm) -> None:
        if self.measure == "var" or self.weight == math.inf:
            self._linearize_run(form, self.weight)
            return
        classes, arcs = self._alphabet()
        moves = dict.fromkeys((tail, head) for tail, _, head, _ in arcs if tail != head)
        # Insertions before the first letter and after the last are the price of a start and of an end.
        before = _spread(self.automaton.starts, moves)
        after = _spread(self.automaton.ends, [(head, tail) for tail, head in moves])
        useful = [state for state in before if state in after]
        layer = [arc for arc in arcs if arc[0] in before and arc[2] in after]
        layer += [(state, _DELETION, state, self.weight) for state in useful]
        insertions = [(tail, head, self.weight) for tail, head in moves if tail in before and head in after]
        form.reserve(len(self.scope) * ARC_SIZE * len(layer) + (len(self.scope) - 1) * 3 * len(insertions))
        starts = {state: self.weight * before[state] for state in useful}
        ends = {state: self.weight * after[state] for state in useful}
        path = add_path(form, starts, [layer] * len(self.scope), ends, insertions)
        for variable, flows in zip(self.scope, path, strict=True):
            for label, flow in flows.items():
                if label != _DELETION:
                    link(form, flow, form.count((variable,), classes[label]), self.weight)


def _spread(costs: Mapping[int, Cost], moves: Iterable[tuple[int, int]]) -> dict[int, Cost]:
    """Return the least cost of each state that `moves`, at one unit each, reach from `costs`."""
    heads: dict[int, list[int]] = {}
    for tail, head in moves:
        heads.setdefault(tail, []).append(head)
    queue = sorted((cost, state) for state, cost in costs.items())
    least: dict[int, Cost] = {}
    while queue:
        cost, state = heapq.heappop(queue)
        if state not in least:
            least[state] = cost
            for head in heads.get(state, ()):
                heapq.heappush(queue, (cost + 1, head))
    return least
