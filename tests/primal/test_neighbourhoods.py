"""The exact search on a shrunken form finds what enumeration finds."""

import itertools
import random

import pytest

from tests.differential.models import MODEST, network, small_model
from tests.primal.rig import first_solution, structure_of
from tests.primal.test_incremental_costs import SHAPES
from tests.search.misbehaviour import probes


def check(model, rng, free):
    """Return whether the neighbourhood held a solution."""
    structure, cost = structure_of(model)
    start = first_solution(model).solution
    if start is None:
        return False
    domains = [[at] for at in start]
    for index in rng.sample(range(len(start)), min(free, len(start))):
        size = len(model.variables[index].domain)
        domains[index] = sorted({start[index], *rng.sample(range(size), min(size, 3))})
    best = min(own for values in itertools.product(*domains) if (own := cost(values)) is not None)
    found = probes().search_neighbourhood(
        structure, start, {at: own for at, own in enumerate(domains) if len(own) > 1}
    )
    assert found is not None, model.functions
    assert all(value in own for value, own in zip(found, domains, strict=True))
    assert cost(found) == best
    return True


def test_random_neighbourhoods_of_random_models():
    solved = 0
    for seed in range(300):
        rng = random.Random(seed)
        prices = rng.choice(MODEST)
        solved += check(small_model(rng, prices) if seed % 3 else network(rng, prices, 9, 3), rng, free=4)
    assert solved > 150


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape != "coefficients beyond a float"])
def test_random_neighbourhoods_of_each_structure(shape):
    model, rng = SHAPES[shape](), random.Random(0)
    assert all(check(model, rng, free=4) for _ in range(3))
