"""Rosters with soft run lengths and spreads, small enough to enumerate."""

import itertools
import math
import random
from functools import cache

import tb2lp
from tb2lp.options import Options
from tb2lp.plan.helpers import with_helpers


@cache
def soft_roster(seed):
    """Return a model, the network with helper variables that a search gets, and each solution's cost."""
    rng, model = random.Random(seed), tb2lp.Model()
    staff, days, kinds = rng.choice(((2, 5, 2), (2, 6, 2), (3, 4, 2), (2, 5, 2), (2, 3, 3)))
    shift = model.add_array("shift", [staff, days], range(kinds))
    for row in shift:
        for one in row:
            model.add_table([one], [rng.randint(0, 3) for _ in range(kinds)])
        model.add(tb2lp.SoftAmong(row, [0], 1, days - 1, math.inf))  # Hard rules make the row a block.
        for first, value in itertools.product(range(days - 2), range(kinds)):
            model.add(tb2lp.SoftAmong(row[first : first + 3], [value], 0, 2, math.inf))
        for values in rng.sample([[0], [1], range(1, kinds)], 2):
            lower, ends = rng.randint(0, 3), rng.choice(("open", "closed", ("open", "closed")))
            upper, before = max(1, lower + rng.randint(0, 1)), rng.choices(range(kinds), k=rng.randrange(3))
            model.add(
                tb2lp.SoftRunLength(row, values, lower, upper, rng.randint(1, 6), ends=ends, before=before)
            )
    for day in range(days):
        model.add(tb2lp.SoftAmong(shift[:, day], [1], 1, 1, rng.choice((2, 5, 9))))
    loads = [tb2lp.lookup(row, {1: rng.randint(1, 2), kinds - 1: 2}) for row in shift]
    model.add(tb2lp.SoftSpread(loads, rng.randint(1, 4), tolerance=rng.randrange(2)))
    hard = [one for one in model.functions if one.weight == math.inf and one.scope[0].index < days]
    lines = [
        line
        for line in itertools.product(range(kinds), repeat=days)
        if not any(rule.cost([line[one.index] for one in rule.scope]) for rule in hard)
    ]
    rosters = [sum(chosen, ()) for chosen in itertools.product(lines, repeat=staff)]
    return model, with_helpers(model, Options()), {roster: model.cost_at(roster) for roster in rosters}
