"""Arrays, the forms that rules take, and the errors of likely mistakes."""

import datetime
import itertools
import math
import pickle
import warnings

import numpy as np
import pytest

import tb2lp
from tb2lp.functions.formula import SoftFormula


@pytest.fixture
def ward():
    model = tb2lp.Model()
    return model, model.add_array("shift", [["ann", "bob", "cem"], range(1, 8)], ["off", "early", "night"])


def names(array):
    return [variable.name.removeprefix("shift") for variable in array.flat]


def test_an_array_is_indexed_by_labels(ward):
    model, shift = ward
    assert shift["bob", 3] is shift["bob"][3] is shift[:, 3]["bob"] is model.variable("shift[bob,3]")
    assert names(shift["ann", 6:8]) == names(shift["ann", -2:]) == ["[ann,6]", "[ann,7]"]
    assert names(shift["ann", 0:3]) == names(shift["ann", :3]) == ["[ann,1]", "[ann,2]"]
    assert names(shift[["cem", "ann"], 1]) == ["[cem,1]", "[ann,1]"]
    assert names(shift["bob":, 7]) == names(shift[1:, 7]) == ["[bob,7]", "[cem,7]"]
    assert (
        names(shift["ann", ::3]) == names(shift["ann", range(1, 8, 3)]) == ["[ann,1]", "[ann,4]", "[ann,7]"]
    )
    assert names(shift["ann", 3:0:-1]) == ["[ann,3]", "[ann,2]", "[ann,1]"]
    assert (shift.shape, len(shift), [row.shape for row in shift]) == ((3, 7), 3, [(7,)] * 3)
    assert shift["ann", 1] in shift["ann"] and shift["ann", 1] not in shift["bob"]


def test_labels_may_be_dates_and_tuples_and_an_axis_may_be_a_size():
    model, day = tb2lp.Model(), datetime.date(2030, 1, 1)
    cube = model.add_array("c", [[day], 2, [("mon", 9), ("mon", 10)]], range(2))
    assert cube[day : day + datetime.timedelta(2)].flat == cube.flat
    assert cube[day, np.int64(1), ("mon", 10)] is cube[day, 1][("mon", 10)] is model.variables[3]
    assert model.solve(fixed={cube: [[[0, 1], [1, 0]]]})[cube] == [[[0, 1], [1, 0]]]


FORMS = [
    (lambda s: s["ann", 1] == "off", ["Table"]),
    (lambda s: tb2lp.count(s[:, 1], "night") >= 2, ["SoftAmong"]),
    (lambda s: s["ann"].count("night") <= 2, ["SoftAmong"]),
    (lambda s: sum(one != "off" for one in s["ann"]) <= 4, ["SoftAmong"]),
    (lambda s: tb2lp.count(s["ann"], ["early", "night"]).between(2, 4), ["SoftAmong"]),
    (lambda s: abs(tb2lp.count(s["ann"], "night") - 3) <= 1, ["SoftAmong"]),
    (lambda s: tb2lp.lookup(s["ann"], {"early": 8, "night": 10}) <= 40, ["SoftLinear"]),
    (lambda s: (s["ann", 1] == "night").implies(s["ann", 2] != "early"), ["SoftLinear"]),
    (
        lambda s: ((s["ann", 1] == "off") & (s["bob", 1] == "off")).implies(s["cem", 1] != "off"),
        ["SoftLinear"],
    ),
    (lambda s: s["ann", 1] != s["bob", 1], ["SoftLinear"] * 3),
    (lambda s: tb2lp.any(s["ann", 1:3] != "off") + tb2lp.any(s["ann", 6:] != "off") <= 1, ["SoftFormula"]),
]


@pytest.mark.parametrize("weight", [2, math.inf])
@pytest.mark.parametrize(("condition", "kinds"), FORMS)
def test_a_rule_takes_its_tight_form(ward, condition, kinds, weight):
    model, shift = ward
    model.prefer(condition(shift), weight)
    assert [type(one).__name__ for one in (*model.tables, *model.functions)] == kinds


def test_hard_if_thens_and_distances_need_no_formula(ward):
    model, shift = ward
    nights = [tb2lp.count(row, "night") for row in shift]
    model.require((shift["ann", 1] == "night").implies(tb2lp.all(shift["ann", 2:5] == "off")))
    model.require((shift["ann", 1] == "night").implies(nights[1] <= 2))
    model.require(tb2lp.max(nights) <= 4)
    model.add_cost(3 * abs(nights[0] - nights[1]) + tb2lp.max(nights[2] - 2, 0))
    assert model.functions and not any(isinstance(one, SoftFormula) for one in model.functions)


@pytest.mark.parametrize(
    ("ours", "plain"),
    [
        (lambda x: x, lambda v: v),
        (itertools.pairwise, lambda v: list(itertools.pairwise(v))),
        (lambda x: [x[0] + x[1], abs(x[2] - x[3]), 1], lambda v: [v[0] + v[1], abs(v[2] - v[3]), 1]),
    ],
)
def test_all_different_is_missed_by_the_items_that_must_change(ours, plain):
    model = tb2lp.Model()
    model.prefer(tb2lp.all_different(ours(model.add_array("x", [4], range(3)))))
    for values in itertools.product(range(3), repeat=4):
        assert model.cost(values) == len(plain(values)) - len(set(plain(values)))


MISTAKES = {
    'model.require(shift["ann", 1] == "nigth")': "did you mean 'night'",
    'shift["ann", 1].isin("night")': "takes a list",
    'tb2lp.count(shift["ann"], "nigth")': "did you mean 'night'",
    'tb2lp.count(shift["ann"] == "night", 1)': "tb2lp.sum counts conditions",
    'shift["anne", 1]': "did you mean 'ann'",
    'shift["ann", 0]': "labels run from 1 to 7",
    'shift["ann", -1]': "labels run from 1 to 7",
    'shift["ann", 1, 2]': "2 indices at most",
    'shift["ann", 1] = "off"': "model.require",
    'shift["ann", 1] + 1': "takes strings",
    'shift["ann", 1] <= "night"': "takes strings",
    'model.require(shift["ann", 1] == 1)': "not a value",
    'shift["ann", 1] == "off" | shift["ann", 2] == "off"': "brackets",
    "1 <= nights <= 3": r"between\(1, 3\)",
    "nights >= 1 and nights <= 3": "a & b",
    "max(nights, 2)": "min and max",
    'if shift["ann", 1].isin(["off"]): pass': "implies",
    'if shift["ann"] == "off": pass': "tb2lp.any",
    "model.require(nights)": "compare the sum",
    'model.require(shift["ann", 1])': "Compare it",
    'model.require(shift["ann", 1] is None)': "Python's False",
    "model.add(nights <= 2)": "model.require",
    'model.require(tb2lp.SoftAllDifferent(shift["ann"]))': "model.add",
    "model.prefer(nights <= 2, -1)": "must not be negative",
    "model.add_cost(math.inf * nights)": "require",
    "nights * tb2lp.count(shift, 'off')": "cannot be multiplied",
    "tb2lp.Model().require(nights <= 2)": "another model",
    'model.add_array("x", 5, [0, 1])': r"write \[5\]",
    'model.add_array("x", ["ann", "bob"], [0, 1])': "list of labels or a size",
    'model.add_array("x", [[1, 1]], [0, 1])': "repeats the label 1",
    'model.require([nights <= 2, shift["ann", 1] == "of"])': "did you mean 'off'",
    'tb2lp.lookup(shift["ann"], {"night": 1}, default=None)': "no amount for 'off'",
    'model.solve(fixed={shift["ann", 1]: "nigth"})': "not a value",
    'model.solve(initial_solution={shift["ann"]: ["off"]})': "a list of 7",
    'model.solve(fixed={shift: [["off"] * 3] * 7})': "a list of 3",
    'model.require(shift["ann", 1] == shift["ann", 2] == shift["ann", 3])': "lose conditions",
    'model.add_cost(5 * (shift["ann", 1] == ["early", "night"]))': "isin",
    'tb2lp.SoftPattern(shift, ["night", "early"])': "for each row",
    'shift["ann", -1:2]': "max",
    'shift["ann", "3"]': "did you mean 3",
    '(shift["ann"] == "night") <= 2': "tb2lp.sum",
    "2 * shift": "takes strings",
}


@pytest.mark.parametrize("line", MISTAKES)
def test_a_mistake_raises_at_its_line_says_what_to_write_and_adds_nothing(ward, line):
    model, shift = ward
    scope = {
        "model": model,
        "shift": shift,
        "nights": tb2lp.count(shift["ann"], "night"),
        "tb2lp": tb2lp,
        "math": math,
    }
    with pytest.raises(tb2lp.ModelError, match=MISTAKES[line]):
        exec(line, scope)
    assert (len(model.variables), model.tables, model.functions) == (21, [], [])


def test_variables_stay_keys_and_members_of_lists(ward):
    x, y, z = ward[1][:, 1]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert x in [y, x] and z not in (x, y) and [x, y].index(y) == 1 and {x: 1, y: 2}[y] == 2
        assert x == x and x != y and [x, y] == [x, y] and x and x not in (None, [x])
    with pytest.warns(UserWarning, match="always False") as caught:
        assert not bool(x == "no such value")
    assert caught[0].filename == __file__


def test_long_sums_and_numpy_numbers_work():
    model = tb2lp.Model()
    x = model.add_array("x", [30_000], range(2))
    total = sum(np.int64(2) * one for one in x)
    model.prefer(np.int64(59_990) <= total, np.float64(0.5))
    assert pickle.loads(pickle.dumps(model)).cost([0] * 30_000) == 29_995


def test_a_hard_bound_may_be_any_float(ward):
    model, shift = ward
    nights = shift["ann"].count("night")
    model.require([nights <= 7 / 3, nights >= 0.1 * 3, nights.between(4 / 3, 14 / 3)])
    assert [(one.lower, one.upper) for one in model.functions] == [(0, 2), (1, 7), (2, 4)]


def test_precision_rounds_the_tables_of_rules():
    model = tb2lp.Model(precision=1)
    model.add_cost(-model.add_variable("x", range(3)) / 3)
    assert str(model.solve().cost) == "-0.7"


def test_integers_that_a_file_has_renumbered_are_not_taken_for_positions(tmp_path):
    model = tb2lp.Model()
    model.add_variable("x", [1, 2, 3])
    model.write(tmp_path / "x.cfn")
    (x,) = tb2lp.read(tmp_path / "x.cfn").variables
    with pytest.raises(tb2lp.ModelError, match="write 'v1'"):
        x.isin([1])
    with pytest.raises(tb2lp.ModelError, match="lookup"):
        x + 1


def test_deep_nesting_is_refused_with_a_remedy(ward):
    condition = ward[1]["ann", 1] == "off"
    with pytest.raises(tb2lp.LimitError, match="nested more than 50 deep"):
        for variable in ward[1].flat * 3:
            condition = (condition | (variable == "night")) & (variable != "early")


def test_a_star_import_hides_nothing_of_python():
    scope = {}
    exec("from tb2lp import *", scope)
    assert not {"sum", "any", "all", "min", "max", "count"} & scope.keys()


def test_a_variable_that_was_read_is_compared_by_its_labels(ward, tmp_path):
    ward[0].write(tmp_path / "ward.cfn")
    read = tb2lp.read(tmp_path / "ward.cfn")
    x, y = read.variables[:2]
    read.require([x == "night", y == x, tb2lp.count(read.variables, ["night", "early"]) == 2])
    assert list(read.solve().values.values()) == ["night"] * 2 + ["off"] * 19
