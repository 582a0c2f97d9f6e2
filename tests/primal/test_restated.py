"""Toulbar2's own functions cost the same to the primal searches as by their definitions."""

import random

import pytest

from tb2lp.options import Options
from tb2lp.plan.problem import Problem
from tb2lp.plan.structure import load, structure_size
from tests.formats.files import parse
from tests.formats.test_native_keywords import BOUND, MAKERS, random_file
from tests.search.misbehaviour import probes

BEYOND = ("MST", "smstdp", "wcsp")


@pytest.mark.parametrize("keyword", [keyword for keyword in MAKERS if keyword not in BEYOND])
def test_each_tuple_has_its_cost(keyword):
    rng, compared = random.Random(keyword), 0
    for _ in range(12):
        content, costs = random_file(rng, keyword)
        problem = Problem(parse(content, "wcsp"), Options())
        walk = probes().WatchedWalk(load(problem).structure, 0)
        for values, cost in costs.items():
            taken, estimate, violation = walk.jump(values)
            allowed = (
                not (violation or walk.structure()["impossible"]) and estimate + problem.scale.offset < BOUND
            )
            if tuple(taken) == values:
                assert (estimate + problem.scale.offset if allowed else None) == (
                    cost if cost < BOUND else None
                )
                compared += allowed
    assert compared > 20


@pytest.mark.parametrize("keyword", BEYOND)
def test_a_function_that_only_toulbar2_can_evaluate_leaves_the_search_to_it(keyword):
    content, _ = random_file(random.Random(0), keyword)
    assert structure_size(Problem(parse(content, "wcsp"), Options())) is None
