"""Small models on which the differential tester once found a crash or a wrong answer."""

import math
from pathlib import Path

import pytest

import tb2lp
from tests.differential.campaign import examine
from tests.differential.cases import Case, draw
from tests.differential.child import Child
from tests.differential.references import sign_of
from tests.functions.oracles import enumerated_optimum


def booleans(*tables, function=False):
    model = tb2lp.Model()
    x = model.add_variables("x", 4, range(2))
    for scope, costs in tables:
        model.add_table([x[index] for index in scope], costs)
    model.add([tb2lp.SoftAllDifferent(x)] if function else [])
    return model


WIDE = (range(4), {(0, 1, 1, 1): 6})
FIXING = ((0, 1), [math.inf, math.inf, 0, 1])
FAILING = ((0, 2), [0, 1, math.inf, math.inf])

CASES = {
    "a table fixes a variable of an earlier, wider one": Case(booleans(WIDE, FIXING), {}),
    "a table fails as it is made": Case(booleans(FIXING, FAILING), {}),
    "functions follow a table that fails": Case(booleans(FIXING, FAILING, function=True), {"tables": "none"}),
    "an enumeration ends": Case(booleans(WIDE), {"all_solutions": True}),
}


@pytest.mark.parametrize("name", CASES)
def test_the_answer_is_right_when(name):
    with Child(patience=120) as child:
        assert examine(CASES[name], child) is None


@pytest.mark.parametrize(
    ("seed", "options"),
    [
        (1014995, {"consistency": "edgac"}),
        (1017503, {"tables": "none", "toulbar2": {"vac": 100, "VAClin": False}}),
    ],
)
def test_a_bound_that_creeps_under_huge_costs_neither_hangs_nor_prints(seed, options):
    model = draw(seed)[1][0].model
    with Child(patience=120) as child:
        assert examine(Case(model, options), child) is None


@pytest.mark.parametrize("seed", [1036516, 1043064, 1043828, 1048060])
def test_lps_that_keep_failing_do_not_keep_the_search_from_ending(seed):
    with Child(patience=120) as child:
        assert [examine(case, child) for case in draw(seed)[1]] == [None] * len(draw(seed)[1])


@pytest.mark.parametrize("seed", [1083884, 1085538])
@pytest.mark.parametrize("settings", [{}, {"elimDegree": 3}, {"hbfs": 1, "elimDegree": 3}])
def test_tree_decomposition_finds_the_optimum_beside_a_wide_table(seed, settings):
    truth, (case, *_) = draw(seed)
    result = case.model.solve(toulbar2={"btdMode": 1, "varOrder": 0, **settings})
    assert (result.status, result.cost) == ("optimal", sign_of(case.model) * truth.least)


def test_and_beside_tables_of_three_variables():
    model = tb2lp.read(Path(__file__).with_name("stored") / "ternary-clusters.wcsp")
    assert model.solve(toulbar2={"btdMode": 1}).cost == enumerated_optimum(model)


def test_an_optimal_initial_solution_is_called_optimal_when_the_bound_rules_out_the_rest():
    model = tb2lp.Model(maximize=True, bound=-1)
    x, y = model.add_variable("x", range(4)), model.add_variable("y", range(3))
    model.add_table([x, y], {(0, 2): 6})
    model.add_table([x, y], {(0, 1): 6})
    result = model.solve(initial_solution=[0, 1])
    assert (result.status, result.cost, result.lower_bound) == ("optimal", 6, 6)


def test_min_sum_diffusion_is_refused_on_a_wide_table_whose_costs_it_would_change():
    with pytest.raises(tb2lp.OptionError, match="more than three"):
        booleans(WIDE).solve(toulbar2={"minsumDiffusion": 10})
