"""CSPLib's car sequencing (problem 1). The demand is hard; each car too many in a window costs 1."""

from __future__ import annotations

import math

import tb2lp


def parse(text: str) -> tb2lp.Model:
    """Read `cars options classes`, the capacities, the window lengths, then `index count flags...`."""
    (cars, options, count), capacities, lengths, *classes = (
        [int(word) for word in line.split()] for line in text.splitlines() if line.strip()
    )
    if len(classes) != count or any(len(row) != 2 + options for row in classes):
        raise ValueError(f"expected {count} classes with {options} flags each")
    if sum(row[1] for row in classes) != cars:
        raise ValueError(f"the classes do not add up to {cars} cars")
    model = tb2lp.Model("csplib")
    slots = model.add_variables("slot", cars, range(count))
    demand = {kind: (row[1], row[1]) for kind, row in enumerate(classes)}
    model.add(tb2lp.SoftGlobalCardinality(slots, demand, measure="val", weight=math.inf))
    for option, most, length in zip(range(options), capacities, lengths, strict=True):
        needing = [kind for kind, row in enumerate(classes) if row[2 + option]]
        for first in range(cars - length + 1 if needing else 0):
            model.add(tb2lp.SoftAmong(slots[first : first + length], needing, lower=0, upper=most))
    return model
