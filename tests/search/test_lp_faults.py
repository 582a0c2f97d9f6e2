"""Whatever the LP solver answers, the optimum is the true one."""

import functools
import random

import pytest

from benchmarks.families import build
from tests.cli.problems import network
from tests.differential.references import reference
from tests.functions.samples import random_network
from tests.search.misbehaviour import FAULTS, misbehaving
from tests.search.networks import CONSISTENCIES


@functools.cache
def solved_models():
    models = [
        network(0, functions=True, variables=5, values=2),
        build("cars 3"),
        random_network(random.Random(1), "regular-edit", weights=(1, 3), size=4),
    ]
    return [(model, reference(model).least) for model in models]


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("consistency", CONSISTENCIES)
@pytest.mark.parametrize("disable", [[], ["fast-resolve"]], ids=["own-simplex", "highs"])
def test_a_misbehaving_lp_leaves_the_optimum_right_and_is_counted(fault, consistency, disable):
    failures = 0
    for period in (1, 3):
        for model, optimum in solved_models():
            with misbehaving(fault, period):
                result = model.solve(consistency=consistency, disable=disable)
            assert (result.status, result.cost) == ("optimal", optimum)
            assert result.root_lower_bound <= optimum
            failures += result.stats.lp_failures
    assert failures > 0


@pytest.mark.parametrize("consistency", CONSISTENCIES)
def test_a_sound_lp_counts_no_failure(consistency):
    assert [model.solve(consistency=consistency).stats.lp_failures for model, _ in solved_models()] == [
        0,
        0,
        0,
    ]
