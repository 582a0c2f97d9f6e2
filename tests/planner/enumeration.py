"""Holds a model to its twin in plain Python."""

import itertools
import math
import pickle

import tb2lp


def assignments(domains):
    return [dict(zip(domains, values, strict=True)) for values in itertools.product(*domains.values())]


def as_read(read, model, values):
    """Return the positions, in a model that was read, of the values of the one that was written."""
    found = []
    for theirs, ours in zip(read.variables, model.variables, strict=True):
        value = ours.domain[ours.position(values[ours.name])]
        found.append(theirs.position(value if isinstance(value, str) or not theirs.labels else f"v{value}"))
    return found


def agrees(model, twin, folder):
    """Check each assignment's cost, also after a pickle and a file; the search on each; and the optimum."""
    every = assignments({one.name: [*map(one.shown, range(len(one.domain)))] for one in model.variables})
    costs = [*map(twin, every)]
    assert [*map(model.cost, every)] == costs
    assert [*map(pickle.loads(pickle.dumps(model)).cost, every)] == costs
    model.write(folder / "model.cfn")
    read = tb2lp.read(folder / "model.cfn")
    assert [read.cost_at(as_read(read, model, values)) for values in every] == costs
    best = None if min(costs) == math.inf else min(costs)
    assert model.solve().cost == model.solve(disable=["local-search"]).cost == read.solve().cost == best
    listed = model.solve(all_solutions=True).solutions
    assert sorted(one.cost for one in listed) == sorted(cost for cost in costs if cost < math.inf)
    for values, cost in [*zip(every, costs, strict=True)][:: 1 + len(every) // 6]:
        assert model.solve(fixed=values).lower_bound == (None if cost == math.inf else cost)
