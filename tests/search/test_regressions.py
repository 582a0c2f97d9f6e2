"""Small models on which the differential tester once found a crash or a wrong answer."""

import math
from pathlib import Path

import pytest

import tb2lp
from tests.differential.campaign import examine
from tests.differential.cases import Case
from tests.differential.child import Child
from tests.functions.oracles import enumerated_optimum
from tests.search.misbehaviour import probes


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


def stored(name):
    return tb2lp.read(Path(__file__).with_name("stored") / name)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("creeping-edgac.cfn", {"consistency": "edgac"}),
        ("creeping-vac.cfn", {"tables": "none", "toulbar2": {"vac": 100, "VAClin": False}}),
    ],
)
def test_a_bound_that_creeps_under_huge_costs_neither_hangs_nor_prints(name, options):
    with Child(patience=120) as child:
        assert examine(Case(stored(name), options), child) is None


VNS = {"searchMethod": 2, "lds": 4, "restart": 100, "vnsLDSmin": 2}
FAILING_LPS = [
    ("false-infeasible.cfn", {"toulbar2": {"solutionBasedPhaseSaving": False}}, ("infeasible", 2)),
    ("failing-lps.cfn", {"consistency": "edgac", "conjoin": "none", "disable": ["first-search"]}, None),
    ("failing-lps.cfn", {"conjoin": "all", "toulbar2": {"trwsAccuracy": 0.001, "trwsOrder": True}}, None),
    (
        "lp-errors.cfn",
        {"consistency": "edgac", "tables": "all", "backtrack_limit": 2, "toulbar2": VNS},
        ("error", 2),
    ),
    (
        "lp-stalls.cfn",
        {"consistency": "edgac", "tables": "none", "toulbar2": {"vac": 100, "costThresholdPre": 3}},
        ("stall", 2),
    ),
]


@pytest.mark.parametrize(("name", "options", "fault"), FAILING_LPS)
def test_lps_that_keep_failing_do_not_keep_the_search_from_ending(name, options, fault):
    if fault:
        probes()
    with Child(patience=120) as child:
        assert examine(Case(stored(name), options, fault), child) is None


@pytest.mark.parametrize("name", ["wide-clusters-1.cfn", "wide-clusters-2.cfn"])
@pytest.mark.parametrize("settings", [{}, {"elimDegree": 3}, {"hbfs": 1, "elimDegree": 3}])
def test_tree_decomposition_finds_the_optimum_beside_a_wide_table(name, settings):
    model = stored(name)
    result = model.solve(toulbar2={"btdMode": 1, "varOrder": 0, **settings})
    assert (result.status, result.cost) == ("optimal", enumerated_optimum(model))


def test_a_backtrack_limit_can_end_a_tree_decomposition_whose_separator_is_then_fixed():
    case = Case(stored("fixed-separator.cfn"), {"backtrack_limit": 0, "toulbar2": {"btdMode": 1}})
    with Child(patience=120) as child:
        assert examine(case, child) is None


def test_and_beside_tables_of_three_variables():
    model = stored("ternary-clusters.wcsp")
    assert model.solve(toulbar2={"btdMode": 1}).cost == enumerated_optimum(model)


@pytest.mark.parametrize("order", [{"MSTDAC": True}, {"varOrder": -4}])
def test_median_weights_survive_a_wide_table_that_lists_no_tuple(order):
    case = Case(stored("constant-wide-table.cfn"), {"toulbar2": {"weightedTightness": 2, **order}})
    with Child(patience=120) as child:
        assert examine(case, child) is None


@pytest.mark.parametrize("size", [2, 3])
def test_clusters_are_split_under_a_static_order(size):
    settings = {"DEE": 0, "Static_variable_ordering": True, "btdMode": 1, "splitClusterMaxSize": size}
    with Child(patience=120) as child:
        assert examine(Case(stored("split-clusters.cfn"), {"toulbar2": settings}), child) is None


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
