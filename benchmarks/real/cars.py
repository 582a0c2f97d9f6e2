"""CSPLib's car sequencing: a class per slot. Each car too many in a window costs 1."""

from __future__ import annotations

import math

import tb2lp
from benchmarks.public.csplib import Order, add_windows, read
from benchmarks.real import Lookup, declare

__all__ = ["build", "evaluate", "read"]


def build(order: Order, shuffle: int = 0) -> tb2lp.Model:
    model = tb2lp.Model("cars")
    x = declare(model, {("slot", at): range(len(order.demands)) for at in range(order.cars)}, shuffle)
    slots = [x["slot", at] for at in range(order.cars)]
    for kind, demand in enumerate(order.demands):
        model.add(tb2lp.SoftAmong(slots, [kind], demand, demand, math.inf))
    add_windows(model, slots, order)
    return model


def evaluate(order: Order, value: Lookup) -> float:
    line = [value("slot", at) for at in range(order.cars)]
    if [line.count(kind) for kind in range(len(order.demands))] != order.demands:
        return math.inf
    return sum(
        max(0, sum(order.needs[kind][option] for kind in line[first : first + length]) - most)
        for option, (most, length) in enumerate(order.ratios)
        for first in range(len(line) - length + 1)
    )
