"""Models whose first LP is slow, and which the engines solve without it."""

import itertools
import random

import pytest

import tb2lp
from benchmarks.public import nonograms

SIDE = 30


def clues(lines):
    rows = [", ".join([*map(str, line), "0"]) for line in lines]
    return "[|" + "|".join(rows) + "|]"


def blocks(line):
    return [len(list(run)) for cell, run in itertools.groupby(line) if cell]


def puzzle(seed, density):
    draw = random.Random(seed)
    picture = [[int(draw.random() < density) for _ in range(SIDE)] for _ in range(SIDE)]
    columns = list(zip(*picture, strict=True))
    return nonograms.parse(f"rows = {clues(picture)}; cols = {clues(columns)};"), picture


@pytest.mark.parametrize(("seed", "density"), [(1, 0.55), (2, 0.5), (3, 0.48)])
def test_a_model_that_can_be_satisfied_needs_no_tree(seed, density):
    model, picture = puzzle(seed, density)
    result = model.solve()
    assert (result.status, result.cost, result.stats.nodes) == ("optimal", 0, 0)
    cells = [result[variable] for variable in model.variables]
    found = [cells[at : at + SIDE] for at in range(0, len(cells), SIDE)]
    assert list(map(blocks, found)) == list(map(blocks, picture))
    assert list(map(blocks, zip(*found, strict=True))) == list(map(blocks, zip(*picture, strict=True)))


def test_finding_no_solution_without_cost_proves_nothing():
    """Each line should alternate from 0, but its last cell prefers the wrong letter more strongly."""
    model = tb2lp.Model()
    alternating = tb2lp.Automaton(2, [0], [0], [(0, 0, 1), (1, 1, 0)])
    for line in range(200):
        cells = model.add_variables(f"line{line}_", SIDE, range(2))
        model.add(tb2lp.SoftRegular(cells, alternating))
        model.add_table([cells[-1]], [0, 5])
    result = model.solve(disable=["parts"])
    assert (result.status, result.cost, model.solve().cost) == ("optimal", 200, 200)
    assert result.conjunctions[0].rows > 10_000
