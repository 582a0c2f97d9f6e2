"""Path models: one unit of flow through a layered graph. Their relaxation is integral."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

from tb2lp.algebra.costs import Cost, to_cost
from tb2lp.forms.form import Expression, LinearForm

Arc: TypeAlias = tuple[int, int, int, Cost]
"""The state it leaves, its label, the state it enters in the next layer, and its cost, which is finite."""

ARC_SIZE = 4
"""What an arc adds to a form: a column, and a coefficient for each end and for its label."""


def unfold(
    form: LinearForm,
    starts: Iterable[int],
    length: int,
    leaving: Callable[[int, int], Iterable[Arc]],
) -> list[list[Arc]]:
    """Return the `length` layers of arcs that `leaving(layer, state)` reaches from `starts`."""
    layers = []
    states = dict.fromkeys(starts)
    arcs = 0
    for at in range(length):
        layer = [arc for state in states for arc in leaving(at, state)]
        arcs += len(layer)
        form.reserve(ARC_SIZE * arcs)
        layers.append(layer)
        states = dict.fromkeys(arc[2] for arc in layer)
    return layers


def without_dead_ends(layers: Sequence[Sequence[Arc]], ends: Iterable[int]) -> list[list[Arc]]:
    """Return the arcs from which one of `ends` can be reached."""
    alive = set(ends)
    kept = []
    for layer in reversed(layers):
        kept.append([arc for arc in layer if arc[2] in alive])
        alive = {arc[0] for arc in kept[-1]}
    return kept[::-1]


def add_path(
    form: LinearForm,
    starts: Mapping[int, Cost],
    layers: Sequence[Sequence[Arc]],
    ends: Mapping[int, Cost],
    skips: Sequence[tuple[int, int, Cost]] = (),
) -> list[dict[int, Expression]]:
    """Charge the cheapest path, and return for each layer the flow that carries each label.

    `skips` are arcs (tail, head, cost) that may be taken between any two layers.
    """
    flows = []
    balances: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for at, layer in enumerate(layers):
        labelled: defaultdict[int, dict[int, int]] = defaultdict(dict)
        entering: defaultdict[int, dict[int, int]] = defaultdict(dict)
        if at in (0, len(layers) - 1):
            layer = _with_ends(layer, starts if at == 0 else None, ends if at == len(layers) - 1 else None)
        for column, (tail, label, head, _) in zip(
            form.unit_columns([arc[3] for arc in layer]), layer, strict=True
        ):
            labelled[label][column] = entering[head][column] = 1
            balances[tail][column] = -1
        if at == 0:
            form.require(Expression({column: 1 for terms in labelled.values() for column in terms}), 1, 1)
        else:
            for tail, head, cost in skips:
                for column in form.column(1, cost).terms:
                    balances[tail][column], balances[head][column] = -1, 1
            form.balance(balances.values())
        balances = entering
        flows.append({label: Expression(terms) for label, terms in labelled.items()})
    return flows


def _with_ends(
    layer: Iterable[Arc], starts: Mapping[int, Cost] | None, ends: Mapping[int, Cost] | None
) -> list[Arc]:
    """Return the arcs with the costs of starting and of ending in them, less those that these forbid."""
    priced = []
    for tail, label, head, cost in layer:
        total = (
            cost + (0 if starts is None else starts[tail]) + (0 if ends is None else ends.get(head, math.inf))
        )
        if total != math.inf:
            priced.append((tail, label, head, to_cost(total)))
    return priced


def link(form: LinearForm, flow: Expression | None, taken: Expression, weight: Cost = math.inf) -> None:
    """Charge `weight` where `flow` reads a letter that the variable has not `taken`."""
    if weight == math.inf:
        if flow is not None or taken.terms:
            form.require(taken if flow is None else flow - taken, 0, 0)
    elif flow is not None and weight:
        if taken.terms:
            form.require(flow - taken - form.column(1, weight), upper=0)
        else:
            form.add_cost(flow, weight)
