"""`alldiff` and `gcc` compare names, and take the costs that propagation has moved into them."""

import math

import pytest

import tb2lp
from tests.formats.files import cfn, costs, parse, solution_costs, wcsp
from tests.functions.oracles import tuples_of

DAYS = "ann: [mon, tue], bob: [tue, wed], cid: [wed, tue, mon]"
SHIFTED = "a: [v1, v2], b: [v-1, v0, v1], c: [v2, v1]"


def function(keyword, params, name="f"):
    return f"{name}: {{scope: [0, 1, 2], type: {keyword}, params: {{{params}}}}}"


def hard(holds):
    return 0 if holds else math.inf


CASES = [
    (
        DAYS,
        function("alldiff", "exceptedvalues: [], deltacosts: []"),
        lambda names: hard(len(set(names)) == 3),
    ),
    (
        DAYS,
        function("alldiff", "exceptedvalues: [1], deltacosts: [[1, 2], [0, 5]]"),
        lambda names: (
            hard(max(map(names.count, ("mon", "wed"))) < 2)
            + 2 * (3 - names.count("tue"))
            + 5 * ("mon" not in names)
        ),
    ),
    (
        DAYS,
        function("gcc", "bounds: [[1, 1, 3], [0, 1, 1]], deltacosts: [[1, 7]]"),
        lambda names: hard("tue" in names and names.count("mon") == 1) + 7 * (2 - names.count("tue")),
    ),
    (
        SHIFTED,
        function("gcc", "bounds: [[1, 0, 1]], deltacosts: []"),
        lambda names: hard(names.count("v2") < 2),
    ),
    (
        SHIFTED,
        function("gcc", "bounds: [[1, 0, 1], [-1, 1, 1], [9, 0, 0]], deltaCosts: []"),
        lambda names: hard(names.count("v1") < 2 and "v-1" in names),
    ),
    (
        SHIFTED,
        function("alldiff", "exceptedvalues: [2], deltacosts: []", "F_0_1_2"),
        lambda names: hard(names.count("v1") < 2),
    ),
    (
        "a: 2, b: [v1, v0], c: [v1, x]",
        function("alldiff", "exceptedvalues: [], deltacosts: []"),
        lambda names: hard(len(set(names)) == 3),
    ),
]


@pytest.mark.parametrize(("variables", "text", "definition"), CASES)
def test_values_are_compared_by_name(variables, text, definition, tmp_path):
    model = parse(cfn(text, variables=variables), "cfn")
    expected = [
        definition(
            [
                one.labels[at] if one.labels else f"v{at}"
                for one, at in zip(model.variables, values, strict=True)
            ]
        )
        for values in tuples_of(model.variables)
    ]
    assert costs(model) == expected
    for name in ("copy.cfn", "copy.wcsp"):
        model.write(tmp_path / name)
        assert solution_costs(tb2lp.read(tmp_path / name)) == solution_costs(model)


def test_soft_keywords_compare_positions():
    model = parse(cfn(function("salldiff", "metric: var, cost: 1"), variables=DAYS), "cfn")
    assert costs(model) == [3 - len(set(values)) for values in tuples_of(model.variables)]


def test_a_dump_counts_its_delta_costs_in_units_of_the_last_place():
    text = function("gcc", "bounds: [[0, 0, 1]], deltaCosts: [[0, 150]]")
    model = parse(cfn(text, variables="a: 2, b: 2, c: 2", mustbe="<9.00"), "cfn")
    assert (model.cost([1, 1, 1]), model.cost([0, 1, 1])) == (1.5, 0)


def test_a_dump_without_a_bound_is_read():
    assert (
        parse(cfn("f: {scope: [a], costs: [3, 2, 4]}", mustbe="<512409557603043101"), "cfn").solve().cost == 2
    )


def test_a_wcsp_file_has_delta_costs_too():
    model = parse(wcsp("2 0 1 -1 alldiff 0 2 0 5 2 1", sizes=(3, 3)), "wcsp")
    assert costs(model) == [math.inf, 1, 0, 1, math.inf, 5, 0, 5, math.inf]
