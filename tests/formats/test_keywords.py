"""Each keyword means what the catalogue says, in both formats, also where Toulbar2 computes otherwise."""

import math

import pytest

import tb2lp
from tb2lp.formats.assignment_keywords import ASSIGNMENT
from tb2lp.formats.keywords import LINEAR
from tests.formats.files import (
    AUTOMATON,
    AUTOMATON_KEYS,
    KEYWORD_CASES,
    cfn,
    costs,
    keyword_files,
    parse,
    wcsp,
)


@pytest.mark.parametrize(("parameters", "params", "values", "cost"), KEYWORD_CASES)
def test_keyword_gives_its_worked_cost_in_both_formats(parameters, params, values, cost):
    in_wcsp, in_cfn = map(parse, keyword_files(parameters, params), ("wcsp", "cfn"))
    assert in_wcsp.cost(values) == cost
    assert costs(in_cfn) == costs(in_wcsp)
    assert in_cfn.functions[0].name == "f"


def test_every_linear_keyword_has_a_worked_case():
    assert {case[0].split()[0] for case in KEYWORD_CASES} >= (LINEAR | ASSIGNMENT).keys()


@pytest.mark.parametrize(
    ("part", "values", "cost"),
    [
        ("3 0 1 2 -1 salldiff def 2", (0, 1, 1, 1), 4),
        ("2 0 3 -1 samong var 3 2 2 1 1", (0, 1, 1, 1), 3),
        ("4 0 1 2 3 -1 sgcc var 1 2 0 0 1 1 2 4", (0, 0, 0, 0), 5),
        ("2 0 2 -1 ssame var 7 1 1 2 0", (0, 0, 0, 1), 7),
        ("3 1 2 3 -1 ssum def 2 1 3 2 1 4", (1, 1, 2, 0), 10),
        ("2 0 1 -1 knapsack 5 5 1", (0, 0, 1, 0), math.inf),
        ("3 3 2 1 -1 segcc var 2 0 2 0 1", (0, 1, 1, 2), 6),
        ("3 3 2 1 -1 sdisjunctive var 5 2 0 2 2 3", (1, 2, 0, 2), 10),
    ],
)
def test_slinear_part_counts_its_places_within_the_block(part, values, cost):
    model = parse(wcsp(f"4 3 2 1 0 -1 slinear 1\n{part}"), "wcsp")
    assert model.cost(values) == cost


def test_slinear_block_is_one_explicit_conjunction():
    block = "4 0 1 2 3 -1 slinear 2\n3 0 1 2 -1 salldiff var 1\n3 1 2 3 -1 ssum def 2 1 3 3 0 1 2"
    (function,) = parse(wcsp(block), "wcsp").functions
    assert [type(part) for part in function.parts] == [tb2lp.SoftAllDifferent, tb2lp.SoftSlidingSum]
    assert function.cost((2, 2, 2, 0)) == 4


def test_sregulardp_keeps_its_cost_in_cfn():
    function = f"{{scope: [a,b,c,d], type: sregulardp, params: {{metric: var, cost: 4, {AUTOMATON_KEYS}}}}}"
    model = parse(cfn(function), "cfn")
    assert [model.cost(word) for word in ((0, 0, 1, 2), (0, 0, 0, 0))] == [0, 8]


def test_grammar_may_have_more_terminal_rules_than_symbols():
    model = parse(wcsp("4 0 1 2 3 -1 sgrammar weight 1 1 3 0 4 2 0 0 1 2 0 1 2 2 0 2 4 3 0 0 0 10"), "wcsp")
    assert model.cost((0, 1, 2, 2)) == 41


def test_grammar_charges_each_letter_that_changes():
    rules = "2 2 0 4 1 0 0 0 0 0 1 1 1 1 1 0 1 0"
    assert parse(wcsp(f"4 0 1 2 3 -1 sgrammar var 1 {rules}"), "wcsp").cost((0, 0, 0, 0)) == 4
    assert parse(wcsp(f"1 0 -1 sgrammar var 1 {rules}"), "wcsp").cost((0, 0, 0, 0)) == 1


def test_edit_distance_inserts_after_the_last_letter():
    assert parse(wcsp(f"4 0 1 2 3 -1 sregular edit 1 {AUTOMATON}"), "wcsp").cost((0, 0, 0, 1)) == 1


def test_infinite_weight_does_not_overflow_on_many_violations():
    scope = " ".join(map(str, range(30)))
    function = f"{{scope: [{scope}], type: salldiff, params: {{metric: var, cost: inf}}}}"
    assert parse(cfn(function, variables="3 " * 30), "cfn").cost([0, 1, 2] * 10) == math.inf
    assert parse(cfn(function, variables="30 " * 30), "cfn").cost(range(30)) == 0


def test_clique_on_three_variables_is_enforced():
    model = parse(wcsp("3 0 1 2 -1 clique 1 1 1 1 1 1 1"), "wcsp")
    assert [model.cost(values) for values in ((1, 1, 0, 0), (1, 0, 2, 1))] == [math.inf, 0]


def test_max_names_variables_of_the_problem_when_read_and_written(tmp_path):
    model = parse(wcsp("2 3 1 -1 max 0 2 3 2 9 1 0 4"), "wcsp")
    model.write(tmp_path / "max.wcsp")
    for copy in (model, tb2lp.read(tmp_path / "max.wcsp")):
        assert [copy.cost(values) for values in ((0, 1, 0, 2), (2, 0, 0, 0))] == [9, 4]


def test_wregular_target_just_past_the_states_carries_as_in_toulbar2():
    model = parse(wcsp("2 0 1 -1 wregular 1 1 0 0 1 0 0 1 0 1 1 5", sizes=(3, 3)), "wcsp")
    assert [model.cost(values) for values in ((2, 2), (1, 1))] == [10, math.inf]


def test_weight_is_hard_only_if_no_gain_can_make_up_for_it():
    clash = "{scope: [a, b], type: salldiff, params: {metric: var, cost: 12}}"
    gaining_table = "{scope: [c], costs: [-5, 0, 0]}"
    gaining_run = (
        "{scope: [c], type: wregular, params: {nb_states: 1, starts: [[0,0]], ends: [[0,0]], "
        "transitions: [[0,0,0,-5]]}}"
    )
    assert parse(cfn(clash, mustbe="<10"), "cfn").functions[0].weight == math.inf
    for gain in (gaining_table, gaining_run):
        assert parse(cfn(clash, gain, mustbe="<10"), "cfn").cost((0, 0, 0, 0)) == 7
