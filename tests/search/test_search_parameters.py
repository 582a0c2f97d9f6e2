"""The table of the search's parameters."""

import math
import re
from pathlib import Path

import pytest

import tb2lp
from benchmarks.families import build
from tb2lp.parameters import PARAMETERS
from tests.differential.references import reference
from tests.primal.rig import ward


def counts(result):
    return result.stats.nodes, result.stats.lp_pivots, result.stats.cuts


def test_each_has_a_default_in_its_range_a_help_line_and_a_use():
    source = "".join(path.read_text() for path in (Path(__file__).parents[2] / "cpp").rglob("*.[ch]pp"))
    assert set(re.findall(r"\bparameters\.(\w+)", source)) - {"hpp", "name"} == set(PARAMETERS)
    assert all(row.least <= row.default <= row.most and row.help for row in PARAMETERS.values())


def test_a_parameter_steers_its_own_solve_and_no_later_one():
    model = build("cars 12")
    before = model.solve(disable=["first-search"])
    uncut = model.solve(disable=["first-search"], parameters={"cutRootRounds": 0, "cutNodeRounds": 0})
    assert (uncut.cost, uncut.stats.cuts) == (before.cost, 0)
    assert before.stats.cuts > 0
    assert counts(model.solve(disable=["first-search"])) == counts(before)


def test_one_of_an_earlier_release_is_accepted_and_does_nothing():
    model = build("cars 8")
    assert counts(model.solve(parameters={"shareProbing": 4, "hullArcs": 10})) == counts(model.solve())


@pytest.mark.parametrize("end", ["least", "most"])
def test_the_end_of_any_range_leaves_the_optimum_right(end):
    models = [(model, reference(model).least) for model in (build("cars 8"), ward(staff=2, days=14))]
    assert all(optimum < math.inf for _, optimum in models)
    for name, row in PARAMETERS.items():
        for model, optimum in models:
            result = model.solve(parameters={"eagerHeuristics": 1, name: getattr(row, end)}, time_limit=0.2)
            assert result.status != "infeasible", name
            assert result.lower_bound is None or result.lower_bound <= optimum, name
            assert result.cost is None or optimum <= result.cost, name
            assert result.status != "optimal" or result.cost == optimum, name


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"cutshare": 0.5}, "closest is cutShare"),
        ({"cutShare": 2}, "a number from 0 to 1"),
        ({"cutShare": float("nan")}, "a number from 0 to 1"),
        ({"probePivots": 2.5}, "an integer from 1"),
        ({"probePivots": "2"}, "an integer from 1"),
        (["cutShare"], "takes a dict"),
    ],
)
def test_a_wrong_one_is_refused(given, said):
    with pytest.raises(tb2lp.OptionError, match=said):
        tb2lp.Model().solve(parameters=given)
