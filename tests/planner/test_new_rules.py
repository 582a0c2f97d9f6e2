"""Cyclic rules, rules over conditions, squares, look-ups, dates, tuples and arithmetic on arrays."""

import datetime
import itertools
import math
import random
import statistics
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import tb2lp
from tests.functions.samples import KINDS, fits, random_variables
from tests.planner.enumeration import agrees, assignments

SHIFTS = ["off", "day", "night"]
DAYS = [datetime.date(2027, 3, day) for day in (1, 2, 4, 8)]


def with_noise(rng, model):
    """Add a cost to each value, and return the twin of those."""
    costs = {one.name: [rng.randrange(4) for _ in one.domain] for one in model.variables}
    for one in model.variables:
        model.add_table([one], costs[one.name])
    return lambda values: sum(costs[one.name][one.position(values[one.name])] for one in model.variables)


def runs_missed(word, lower, upper, cyclic, closed):
    if cyclic and all(word):
        return len(word) * (upper < len(word))
    if cyclic:
        word = word[word.index(False) :] + word[: word.index(False)]
    runs = [(inside, len([*run])) for inside, run in itertools.groupby(word)]
    return sum(
        max(length - upper, (lower - length) * (cyclic or closed or 0 < at < len(runs) - 1), 0)
        for at, (inside, length) in enumerate(runs)
        if inside
    )


def matches(word, pattern, cyclic):
    starts = range(len(word) if cyclic else len(word) - len(pattern) + 1)
    return sum(
        all(item is None or word[(start + at) % len(word)] in item for at, item in enumerate(pattern))
        for start in starts
    )


@pytest.mark.parametrize("seed", range(120))
def test_runs_and_patterns_on_cycles_repeats_and_conditions(seed, tmp_path):
    rng, model = random.Random(seed), tb2lp.Model()
    row = model.add_array("x", [rng.randint(1, 5)], SHIFTS[: rng.randint(2, 3)])
    names, size = [one.name for one in row], len(row)
    picks = [*range(size)] if rng.random() < 0.5 else [*range(size), *rng.choices(range(size), k=2)]
    scope, read, alphabet = rng.choice(
        [
            ([row[at] for at in picks], lambda v, at: v[at], ["off", "day"]),
            ([row[at] != "off" for at in picks], lambda v, at: v[at] != "off", [0, 1]),
            (
                [tb2lp.any(row[at : at + 2] == "day") for at in picks],
                lambda v, at: "day" in v[at : at + 2],
                [False, True],
            ),
            (
                [tb2lp.count(row[at : at + 2], "day") for at in picks],
                lambda v, at: v[at : at + 2].count("day"),
                [0, 1, 2],
            ),
        ]
    )
    cyclic, weight = rng.random() < 0.6, rng.choice([1, 3, math.inf])
    if seed % 2:
        lower, inside = rng.randint(0, 4), [rng.choice(alphabet)]
        upper, closed = lower + rng.randint(0, 2), not cyclic and rng.random() < 0.5
        ends = "closed" if closed else "open"
        model.add(tb2lp.SoftRunLength(scope, inside, lower, upper, weight, ends=ends, cyclic=cyclic))
    else:
        pattern = [rng.choice([None, *[[one] for one in alphabet] * 2]) for _ in range(rng.randint(1, 4))]
        model.add(tb2lp.SoftPattern(scope, pattern, weight, cyclic=cyclic))
    tb2lp.check_function(model.functions[0], trials=3)
    noise = with_noise(rng, model)

    def twin(values):
        word = [read([values[name] for name in names], at) for at in picks]
        if seed % 2:
            missed = runs_missed([one in inside for one in word], lower, upper, cyclic, closed)
        else:
            missed = matches(word, pattern, cyclic)
        return noise(values) + (weight * missed if missed else 0)

    agrees(model, twin, tmp_path)


@pytest.mark.parametrize("seed", range(80))
def test_squares_as_costs_as_gains_and_in_conditions(seed, tmp_path):
    rng, model = random.Random(seed), tb2lp.Model()
    row = model.add_array("x", [4], SHIFTS)
    hours = {"day": rng.choice([1, 2, -1]), "night": rng.choice([1, 3, Fraction(5, 2)])}
    target, factor, most = rng.choice([0, 2, Fraction(7, 2), 20]), rng.choice([1, 2, -1]), rng.randint(1, 9)
    total, plain = rng.choice(
        [
            (tb2lp.lookup(row, hours), lambda v: sum(hours.get(one, 0) for one in v)),
            (
                tb2lp.sum(tb2lp.any(row[at : at + 2] == "day") for at in range(3)),
                lambda v: sum("day" in v[at : at + 2] for at in range(3)),
            ),
        ]
    )
    square = (total - target) ** 2 if seed % 2 else (total - target) * (total - target)
    add, charged = [
        (lambda: model.add_cost(factor * square), lambda own: factor * own),
        (lambda: model.prefer(square <= most), lambda own: max(0, own - most)),
        (lambda: model.require(square >= most), lambda own: 0 if own >= most else math.inf),
    ][seed % 3]
    add()
    noise = with_noise(rng, model)
    agrees(model, lambda values: noise(values) + charged((plain([*values.values()]) - target) ** 2), tmp_path)


@pytest.mark.parametrize("shares", [None, {"b": 0.5, "a": 1, "c": 0.8}, pd.Series([1, 0.5, 0.8], [*"abc"])])
@pytest.mark.parametrize("measure", ["variance", "spread"])
def test_fairness_by_share(measure, shares, tmp_path):
    model = tb2lp.Model()
    shift = model.add_array("x", [[*"abc"], 2], [0, 1])
    loads = {name: tb2lp.sum(shift[name]) for name in "abc"}
    model.require(tb2lp.sum(shift) >= 3)
    if measure == "variance":
        model.add_cost(9 * tb2lp.variance(loads, shares))
    else:
        model.add(tb2lp.SoftSpread(loads, 2, shares=shares))

    def twin(values):
        own = [Fraction(values[f"x[{name},0]"] + values[f"x[{name},1]"]) for name in "abc"]
        if sum(own) < 3:
            return math.inf
        own = own if shares is None else [own[0], own[1] * 2, own[2] * 5 / 4]
        return 9 * statistics.pvariance(own) if measure == "variance" else 2 * (max(own) - min(own))

    agrees(model, twin, tmp_path)


@pytest.mark.parametrize("kind", KINDS)
def test_the_violation_of_each_function_is_a_sum(kind, tmp_path):
    rng, tried = random.Random(kind), 0
    for _ in range(200):
        model = tb2lp.Model()
        variables = random_variables(rng, model, rng.choice([2, 4]))
        if not fits(kind, variables):
            continue
        function = KINDS[kind](rng, variables, 3)

        def missed(values, function=function):
            return function.violation([values[one.name] for one in function.scope])

        if math.inf in map(missed, assignments({one.name: one.domain for one in variables})):
            with pytest.raises(tb2lp.LimitError, match="forbids"):
                tb2lp.violation(function)
            continue
        amount = tb2lp.violation(function)
        model.add_cost(amount - 5 * (amount >= 2))
        agrees(model, lambda values, missed=missed: missed(values) - 5 * (missed(values) >= 2), tmp_path)
        if (tried := tried + 1) == 2:
            break
    assert tried


PAIRS = {("off", 0): 3, ("day", 1): -2, ("night", 0): 1, ("night", 2): 2.5}
FRAME = pd.Series(PAIRS).unstack()


@pytest.mark.parametrize(
    "amounts",
    [
        PAIRS,
        pd.Series(PAIRS),
        FRAME,
        {a: {j: own for (b, j), own in PAIRS.items() if a == b} for a in SHIFTS},
    ],
)
def test_a_lookup_by_a_pair(amounts, tmp_path):
    model = tb2lp.Model()
    shift, room, other = (model.add_variable(*own) for own in (("s", SHIFTS), ("r", range(3)), ("o", [0, 2])))
    amount = tb2lp.lookup((shift, room), amounts, default=0)
    model.add_cost(2 * amount)
    assert {len(table.scope) for table in model.tables} <= {0, 2} and not model.functions
    model.prefer(amount + other >= 3, 3)

    def twin(values):
        own = Fraction(PAIRS.get((values["s"], values["r"]), 0))
        return 2 * own + 3 * max(0, 3 - own - values["o"])

    agrees(model, twin, tmp_path)


def test_a_lookup_by_a_variable(tmp_path):
    model = tb2lp.Model()
    shift = model.add_array("x", [["ann", "bo"], 2], ["off", "day"])
    load = model.add_array("n", [["ann", "bo"]], [1, 4])
    who, when = model.add_variable("who", ["bo", "ann"]), model.add_variable("when", range(2))
    model.require(shift[who, when] == "day")
    model.prefer(shift[who, 0].isin(["off"]), 2)
    model.add_cost(load[who] - tb2lp.lookup(who, {"ann": tb2lp.count(shift["bo"], "day"), "bo": 1}))
    model.add_cost(tb2lp.lookup([when, load["bo"]], np.arange(10).reshape(2, 5)))

    def twin(v):
        if v[f"x[{v['who']},{v['when']}]"] != "day":
            return math.inf
        gain = 1 if v["who"] == "bo" else [v["x[bo,0]"], v["x[bo,1]"]].count("day")
        return 2 * (v[f"x[{v['who']},0]"] != "off") + v[f"n[{v['who']}]"] - gain + 5 * v["when"] + v["n[bo]"]

    agrees(model, twin, tmp_path)
    result = model.solve()
    assert (result[shift[who, when]], result[load[who]]) == ("day", 1)


@pytest.mark.parametrize("days", [DAYS, pd.to_datetime(DAYS), np.array(DAYS, dtype="datetime64[D]")])
def test_dates_as_values(days, tmp_path):
    model = tb2lp.Model()
    exam = model.add_array("exam", [["art", "law", "maths"]], days)
    model.require(exam["art"] + datetime.timedelta(2) <= exam["law"])
    model.require(exam["maths"] != DAYS[0])
    model.prefer(exam["law"] <= DAYS[1], 2)
    model.prefer(abs(exam["maths"] - exam["art"]) >= 4)
    model.add(tb2lp.SoftAmong(exam, [DAYS[3]], upper=0, weight=3), tb2lp.SoftAllDifferent(exam))
    model.add_cost(tb2lp.lookup(exam, {pd.Timestamp(DAYS[2]): 5}) + tb2lp.count(exam, DAYS[0]))

    def twin(values):
        own = art, law, maths = [pd.Timestamp(one).day for one in values.values()]
        if art + 2 > law or maths == 1:
            return math.inf
        counts = 3 * own.count(8) + 5 * own.count(4) + own.count(1) + 3 - len(set(own))
        return 2 * max(0, law - 2) + max(0, 4 - abs(maths - art)) + counts

    agrees(model, twin, tmp_path)
    assert type(model.solve()[exam["art"]]) is type(days[0])


def test_tuples_as_values(tmp_path):
    model, posts = tb2lp.Model(), ["off", ("day", 1), ("day", 2), ("night", 1)]
    row = model.add_array("x", [3], posts)
    model.prefer(row != ("day", 2), 2)
    model.prefer([row[0] == ("night", 1), row[1].isin([("day", 1), "off"]), row[2] != row[0]])
    model.prefer(tb2lp.count(row, ("day", 1)) + tb2lp.count(row, posts[2:]) >= 3, 3)
    model.add(tb2lp.SoftPattern(row, [("night", 1), [("day", 1), ("day", 2)]], 4))
    model.add_cost(tb2lp.lookup(row[:2], {("day", 1): 1, ("night", 1): 2}))
    model.add_table([row[2]], {("day", 1): 7})

    def twin(values):
        own = a, b, c = [*values.values()]
        rest = 4 * sum(x == posts[3] and y in posts[1:3] for x, y in ((a, b), (b, c))) + 7 * (c == posts[1])
        rest += sum({posts[1]: 1, posts[3]: 2}.get(one, 0) for one in (a, b)) + 3 * own.count("off")
        return 2 * own.count(posts[2]) + (a != posts[3]) + (b not in posts[:2]) + (a == c) + rest

    agrees(model, twin, tmp_path)
    result = model.solve(fixed={row: posts[1:]})
    assert result[row] == posts[1:] and "('night', 1)" in str(result)
    assert model.cost(result) == model.cost(posts[1:]) == result.cost


MAY = {"ann": ["off", "day"], "bo": SHIFTS}


@pytest.mark.parametrize(
    "domains",
    [
        MAY,
        pd.Series(MAY),
        [*MAY.values()],
        lambda name, _: MAY[name],
        {(name, day): own for name, own in MAY.items() for day in range(2)},
        pd.DataFrame(dict.fromkeys(range(2), MAY)),
    ],
)
def test_a_domain_and_a_weight_for_each_place(domains, tmp_path):
    model = tb2lp.Model()
    shift = model.add_array("x", [["ann", "bo"], 2], domains)
    assert [list(one.domain) for one in shift.flat] == [MAY["ann"]] * 2 + [SHIFTS] * 2
    model.prefer(shift == "night", pd.DataFrame([[3, 4], [1, 2]], index=["bo", "ann"]))
    model.add(tb2lp.SoftPattern(row, ["night", "night"], 9) for row in shift)
    model.add_cost(tb2lp.count(shift["ann"], ["night", "off"]))

    def twin(values):
        a, b, c, d = values.values()
        return 3 + 3 * (c != "night") + 4 * (d != "night") + 9 * (c == d == "night") + [a, b].count("off")

    agrees(model, twin, tmp_path)
    with pytest.raises(tb2lp.ModelError, match="did you mean 'night'"):
        model.require(shift["bo", 0] == "nigth")


def test_arithmetic_on_arrays_is_numpys():
    model = tb2lp.Model()
    x, y = (model.add_array(name, [["a", "b"], 3], range(4)) for name in "xy")
    rng = np.random.default_rng(0)
    xs, ys, weights = (rng.integers(0, 4, (2, 3)) for _ in range(3))
    result = model.solve(fixed={x: xs, y: ys})
    for expression in [
        lambda x, y: np.sum(weights * x),
        lambda x, y: np.sum(x * weights[0], axis=1),
        lambda x, y: np.sum(weights * (x == 2), axis=0),
        lambda x, y: np.sum(x >= y),
        lambda x, y: (x * weights[:, :1] - y + 1).sum(axis=-1),
        lambda x, y: abs(2 - x * y),
        lambda x, y: (-x + y) ** 2,
        lambda x, y: x @ weights[0],
        lambda x, y: weights[:, 0] @ x,
        lambda x, y: np.sum(np.sum(x, axis=0) <= 3),
    ]:
        assert result[expression(x, y)] == expression(xs, ys).tolist()
    labelled = pd.DataFrame(weights, index=["a", "b"]).iloc[::-1]
    assert result[np.sum(labelled * x)] == np.sum(weights * xs)


@pytest.mark.parametrize(
    ("line", "cause"),
    {
        'tb2lp.SoftRunLength(row, ["day"], cyclic=True, before=["day"])': "nothing comes before",
        'tb2lp.SoftRunLength(row, ["day"], cyclic=True, ends="closed")': "no ends",
        'tb2lp.SoftRunLength(row == "day", ["day"])': "must be an integer",
        'tb2lp.SoftPattern(shift == "day", [1])': "for each row",
        "row + row[:1]": r"\[\*one, \*other\]",
        "nights**3": "exponent is 2",
        "tb2lp.SoftSpread([nights, nights], shares=[1, 0])": "above 0",
        'tb2lp.variance({"ann": nights, "bo": nights}, {"ann": 1})': "nothing under the label 'bo'",
        'model.prefer(shift == "day", [1, 2])': "rows or the columns",
        'model.prefer(row == "day", [1, None])': "must be a number",
        "model.prefer(nights <= 1, priority=1.5)": "a priority is an integer",
        'model.add_array("y", [["ann", "bo"]], {"ann": [0]})': "nothing under the label 'bo'",
        "shift[row[0], 0]": "no label 'off'",
        "nights <= datetime.date(2027, 1, 1)": "expected a sum",
    }.items(),
)
def test_a_mistake_is_explained(line, cause):
    model = tb2lp.Model()
    shift = model.add_array("shift", [["ann", "bo"], 2], SHIFTS)
    scope = {"model": model, "shift": shift, "row": shift["ann"], "nights": tb2lp.count(shift, "night")}
    with pytest.raises(tb2lp.ModelError, match=cause):
        exec(line, scope | {"tb2lp": tb2lp, "datetime": datetime})
    assert (len(model.variables), model.tables, model.functions) == (4, [], [])


def test_products_of_conditions_and_indices_of_sums():
    model = tb2lp.Model()
    shift, x = model.add_array("s", [["a", "b"], [1, 2, 3]], SHIFTS), model.add_array("x", [[1, 2]], range(9))
    values = np.array([["day", "day", "night"], ["off", "night", "day"]])
    result = model.solve(fixed={shift: values, x: [5, 7]})
    for expression in [
        lambda s: np.sum(np.array([1, 2, 3]) * (s == "day") * -1),
        lambda s: np.sum(8 * (s == "day") + 12 * (s == "night"), axis=1),
        lambda s: 8 * (s == "day") - 3 * (s == "night"),
        lambda s: np.sum(s == "night", axis=0)[1],
        lambda s: np.sum(s == "night", axis=0)[-2:],
        lambda s: np.array([1, 2]) @ (s == "day"),
    ]:
        assert result[expression(shift)] == expression(values).tolist()
    assert result[[(2 * x)[1], (shift == "day").sum(axis=0)[1]]] == [10, 1]
    hours = 8 * (shift["a"] == "day") + 12 * (shift["a"] == "night")
    assert len(hours) == 6 and result[tb2lp.violation(tb2lp.SoftRunLength(hours, [8], upper=1))] == 1
    model.prefer(shift == "off", [1, 10])
    assert model.cost(result) == 23
    with pytest.raises(tb2lp.ModelError, match="an axis for each variable"):
        tb2lp.lookup(x, np.arange(9).reshape(9, 1))


def test_numbered_shifts_with_their_hours_are_one_domain():
    array = tb2lp.Model().add_array("n", [2], {0: (8, 16), 1: (16, 24), 2: (0, 8)})
    assert [one.domain for one in array] == [(0, 1, 2)] * 2


@pytest.mark.parametrize("how", ["a cap on all", "domains by grade"])
def test_a_roster_keeps_its_blocks(how):
    model, grades = tb2lp.Model(), [["a", "b"], ["b", "c"], ["c"], ["a", "c"]]
    shift = model.add_array("x", [12, 28], lambda at, _: ["off", *grades[at % 4 if "grade" in how else 0]])
    model.prefer(
        tb2lp.count(shift[:, day], post) == 2 for day in range(28) for post in shift.shown_values()[1:]
    )
    for row in shift:
        model.add(tb2lp.SoftRunLength(row, ["off"], 2, 4), tb2lp.SoftRunLength(row != "off", [1], 2, 3))
    if how == "a cap on all":
        model.require(tb2lp.count(shift, "off") >= 230)
    result = model.solve(backtrack_limit=0, parameters={"eagerHeuristics": True}, on_solution=lambda _: True)
    assert [one.obstacles for one in result.engines if one.name == "block search"] == [()]


def test_an_answer_names_each_priority_that_moves_even_if_they_cancel():
    model = tb2lp.Model()
    duty = model.add_variable("duty", ["off", "on"])
    model.prefer(duty == "on", weight=3, priority=1)
    model.prefer(duty == "off", weight=3)
    answer = model.what_if(model.solve(), duty == "off")
    assert answer.extra_cost == 0
    assert "an extra cost of 3 at priority 1 and -3 at priority 0, with 1 change." in str(answer)


def test_the_violations_of_a_partial_assignment_say_that_there_may_be_more():
    model = tb2lp.Model()
    duties = model.add_variables("duty", 2, ["off", "on"])
    model.prefer(tb2lp.count(duties, "on") >= 1)
    assert "may be more, with 1 variable still without a value" in str(model.violations({duties[0]: "off"}))
    assert "may be more" not in str(model.violations(dict.fromkeys(duties, "off")))
