"""FlatZinc's floats, against enumeration in exact fractions."""

import itertools
import math
import operator
import random
import re
from fractions import Fraction

import pytest

from tb2lp.minizinc.float_predicates import FLOAT_PREDICATES
from tb2lp.minizinc.reader import parse
from tb2lp.translation.terms import reachable

VALUES = range(-1, 3)
HEAD = [
    *(f"var -1..2: {name} :: output_var;\nvar float: f{name};" for name in "xyz"),
    "var bool: p :: output_var;",
]
CASTS = [f"int2float({name}, f{name})" for name in "xyz"]
EXACT = [*map(Fraction, ["7.5", "0.1", "0.2", "-0.3", "1/3", "-2/7", "1", "0", "400/3", "1e-5"])]
SIDES = {name: getattr(operator, name) for name in ("eq", "ne", "le", "lt")}
FUNCTIONS = {
    "float_plus": operator.add,
    "float_times": operator.mul,
    "float_div": operator.truediv,
    "float_max": max,
    "float_min": min,
}


def spelt(value):
    if isinstance(value, list):
        return f"[{', '.join(map(spelt, value))}]"
    return repr(float(value)) if isinstance(value, Fraction) else str(value)


def call(name, *args):
    return f"{name}({spelt(list(args))[1:-1]})"


def file(constraints, goal="satisfy", more=()):
    return "\n".join([*HEAD, *more, *(f"constraint {one};" for one in constraints), f"solve {goal};"])


def solutions(outcome):
    """Return each as a dict of the texts of its values."""
    *found, last = outcome.out.split("----------\n")
    assert (outcome.status, last) == (0, "==========\n" if found else "=====UNSATISFIABLE=====\n"), (
        outcome.err
    )
    return [dict(re.findall(r"(\w+) = (.*);", one)) for one in found]


def points(found):
    return sorted((int(one["x"]), int(one["y"]), int(one["z"]), one["p"] == "true") for one in found)


def random_model(rng):
    """Return declarations, constraints in any order, and the floats at each of its solutions."""
    rows = {
        (x, y, z, p): {"fx": Fraction(x), "fy": Fraction(y), "fz": Fraction(z)}
        for x, y, z, p in itertools.product(VALUES, VALUES, VALUES, (False, True))
    }
    names, constraints = ["fx", "fy", "fz"], list(CASTS)
    for new in ("a", "b", "c"):
        kind = rng.choice(
            [*FUNCTIONS, "sum", "sum", "abs", "square", "table", "element", "maximum", "minimum"]
        )
        args, numbers = (
            [rng.choice([*names, *names, rng.choice(EXACT)]) for _ in range(3)],
            rng.sample(EXACT, 3),
        )
        if kind == "float_div":
            args[1] = rng.choice(["fx", "fy", Fraction(3), Fraction(5, 2)])
        args = numbers if kind == "table" else args
        constraints.append(
            {
                "sum": call("float_lin_eq", [*numbers[:2], Fraction(-3)], [*args[:2], new], numbers[2]),
                "abs": call("float_abs", args[0], new),
                "square": call("float_pow", args[0], Fraction(2), new),
                "table": call("array_float_element", "z", args, new),
                "element": call("array_var_float_element", "y", args, new),
                "maximum": call("array_float_maximum", new, args),
                "minimum": call("array_float_minimum", new, args),
            }.get(kind, call(kind, *args[:2], new))
        )
        for point, floats in list(rows.items()):
            given, index = [floats.get(arg, arg) for arg in args], point[2 if kind == "table" else 1]
            if (kind == "float_div" and not given[1]) or (kind in ("table", "element") and index < 1):
                del rows[point]
            elif kind in FUNCTIONS:
                floats[new] = FUNCTIONS[kind](*given[:2])
            else:
                floats[new] = {
                    "sum": (numbers[0] * given[0] + numbers[1] * given[1] - numbers[2]) / 3,
                    "abs": abs(given[0]),
                    "square": given[0] ** 2,
                    "maximum": max(given),
                    "minimum": min(given),
                }.get(kind, given[index - 1])
        names.append(new)
    side, suffix = rng.choice([*SIDES]), rng.choice(["", "_reif", "_imp"])
    factors, compared = rng.sample(EXACT[:7], 2), rng.sample(names, 2)
    totals = {point: sum(map(operator.mul, factors, map(row.get, compared))) for point, row in rows.items()}
    target = rng.choice(
        [one for one in totals.values() if abs(one.numerator) * one.denominator < 10**6] or [0]
    )
    constraints.append(
        call(f"float_lin_{side}{suffix}", factors, compared, Fraction(target), *["p"] * bool(suffix))
    )
    holds = {"": lambda truth, _: truth, "_reif": operator.eq, "_imp": operator.ge}[suffix]
    rows = {point: row for point, row in rows.items() if holds(SIDES[side](totals[point], target), point[3])}
    rng.shuffle(constraints)
    return [f"var float: {name} :: output_var;" for name in "abc"], constraints, rows


def test_random_models_have_the_solutions_and_the_optimum_of_exact_arithmetic(flatzinc):
    exact = 0
    for seed in range(150):
        more, constraints, rows = random_model(random.Random(seed))
        outcome = flatzinc(file(constraints, more=more), "-a")
        if "rounded" in outcome.err:
            continue
        exact += 1
        found = solutions(outcome)
        assert points(found) == sorted(rows), seed
        for one in found:
            assert [float(one[name]) for name in "abc"] == [
                float(rows[points([one])[0]][name]) for name in "abc"
            ]
        goal, best = ("minimize", min) if seed % 2 else ("maximize", max)
        optimum = [float(one["c"]) for one in solutions(flatzinc(file(constraints, f"{goal} c", more)))]
        assert optimum == [float(best(row["c"] for row in rows.values())) for _ in list(rows)[:1]], seed
    assert exact > 140


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("limit", [0.3, 0.1 + 0.2, 20.2 - 19.9, 200.2 - 199.9])
def test_the_noise_of_computed_numbers_does_not_move_a_boundary(flatzinc, side, limit):
    outcome = flatzinc(file([*CASTS, f"float_lin_{side}([0.1, 0.2], [fx, fy], {limit!r})"]), "-a")
    pairs = {(x, y) for x in VALUES for y in VALUES if SIDES[side](x + 2 * y, 3)}
    assert ({point[:2] for point in points(solutions(outcome))}, outcome.err) == (pairs, "")


@pytest.mark.parametrize(
    ("domain", "allowed"),
    [
        ("0.0..0.1", {0, 1}),
        (f"{20 - 19.9!r}..0.19999999999999", {1, 2}),
        ("{-0.1, 0.2, 0.25}", {-1, 2}),
        ("0.1..0.1", {1}),
        ("0.15..0.1", set()),
        ("-1.797693134862316e+308..0.0", {-1, 0}),
    ],
)
def test_a_float_keeps_to_its_domain(flatzinc, domain, allowed):
    text = file([*CASTS, "float_times(fx, 0.1, a)"], more=[f"var {domain}: a;"])
    assert {point[0] for point in points(solutions(flatzinc(text, "-a")))} == allowed


def test_comparisons_ranges_parameters_and_arrays_of_floats(flatzinc):
    more = [
        "float: half = 0.5;",
        "set of float: unused = 0.0..1.0;",
        "array [1..3] of var float: all :: output_array([0..2]) = [fx, half, 2.0];",
    ]
    rules = ["float_lt(half, fx)", "float_ne(fy, fx)", "float_in_reif(fz, -0.5, 1.0, p)", "float_le(fy, fz)"]
    found = solutions(flatzinc(file([*rules, *CASTS], more=more), "-a"))
    every = itertools.product(VALUES, repeat=3)
    assert points(found) == [(x, y, z, 0 <= z <= 1) for x, y, z in every if x > 0.5 and x != y <= z]
    assert {one["all"] for one in found} == {f"array1d(0..2, [{x}.0, 0.5, 2.0])" for x in (1, 2)}


TABULATED = [
    name for name, known in FLOAT_PREDICATES.items() if known.signature == "ff" and name[6:] not in SIDES
]


@pytest.mark.parametrize("name", TABULATED)
def test_a_function_of_few_values_is_worked_out_where_it_is_defined(flatzinc, name):
    function, expected = {"ln": math.log, "abs": abs}.get(name[6:]) or getattr(math, name[6:]), {}
    for x in VALUES:
        try:
            expected[x] = function(x * 0.75)
        except ValueError:
            continue
    more = ["var float: a; var float: b :: output_var;"]
    rules = [*CASTS, "int_eq(y, 0)", "int_eq(z, 0)", "float_times(0.75, fx, a)", f"{name}(a, b)"]
    found = solutions(flatzinc(file(rules, more=more), "-a"))
    assert {int(one["x"]): float(one["b"]) for one in found} == pytest.approx(expected, abs=1e-8)


def stated_precision(outcome):
    return float(re.fullmatch(r"tb2lp: some floats were rounded; .* to within (\S+)\n", outcome.err)[1])


@pytest.mark.parametrize("seed", range(6))
def test_rounded_distances_give_the_optimum_to_the_stated_precision(flatzinc, seed):
    rng = random.Random(seed)
    table = [math.hypot(rng.uniform(0, 1000), rng.uniform(0, 1000)) for _ in range(2)]
    weights = [rng.random() * rng.choice((-1, 1)) for _ in range(4)]
    more = ["var float: a; var float: b; var float: c; var float: cost :: output_var;"]
    rules = [
        f"array_float_element(x, {table}, a)",
        "float_times(a, fy, b)",
        f"float_lin_eq([{math.sqrt(2)}, {math.pi}, -1.0], [fy, fz, c], 0.0)",
        f"float_lin_eq({[*weights, -1.0]}, [a, b, c, fz, cost], 0.0)",
    ]
    costs = {
        (x, y, z): sum(
            map(operator.mul, weights, [table[x - 1], table[x - 1] * y, math.sqrt(2) * y + math.pi * z, z])
        )
        for x, y, z in itertools.product((1, 2), VALUES, VALUES)
    }
    outcome = flatzinc(file([*CASTS, *rules], "minimize cost", more))
    (best,) = solutions(outcome)
    assert points([best])[0][:3] == min(costs, key=costs.get)
    assert abs(float(best["cost"]) - min(costs.values())) <= stated_precision(outcome) < 1e-4


def test_an_equation_of_rounded_numbers_keeps_its_solution(flatzinc):
    one, other = math.sqrt(2), math.sqrt(3)
    outcome = flatzinc(file([*CASTS, f"float_lin_eq([{one}, {other}], [fx, fy], {2 * one - other})"]), "-a")
    assert {point[:2] for point in points(solutions(outcome))} == {(2, -1)}
    assert stated_precision(outcome) < 1e-9


def chain(length, growth):
    lines = ["var 0.0..0.0: v0;"]
    for at in range(1, length + 1):
        lines.append(
            f"var 0..1: d{at}; var float: f{at}; var float: v{at}; constraint int2float(d{at}, f{at});"
        )
        lines.append(f"constraint float_lin_eq([{growth}, 7.5, -1.0], [v{at - 1}, f{at}, v{at}], 0.0);")
    return "\n".join([*lines, f"var float: last :: output_var = v{length};", "solve maximize last;"])


def test_compound_interest_keeps_its_precision(flatzinc):
    outcome = flatzinc(chain(40, 1.05))
    (best,) = solutions(outcome)
    assert abs(float(best["last"]) - 150 * (1.05**40 - 1)) <= stated_precision(outcome) < 1e-5


def test_a_running_total_grows_as_its_length_does():
    programs = [parse([chain(length, 1.0).encode()]).program for length in (200, 2000)]
    small, large = (sum(len(term.args) for term in reachable(one.roots())) for one in programs)
    assert large < 11 * small


def test_short_decimals_stay_exact_on_wide_and_unbounded_integers(flatzinc):
    text = """var int: n :: output_var; var 0..2000000000: m :: output_var; var float: a; var float: b;
        constraint int2float(n, a); constraint int2float(m, b); constraint set_in(n, 0..3);
        constraint float_lin_le([1234.567, 0.001], [a, b], 1000000.0); constraint float_lt(2.5, a);
        solve maximize b;"""
    outcome = flatzinc(text)
    assert (solutions(outcome), outcome.err) == ([{"n": "3", "m": str(10**9 - 3 * 1234567)}], "")


CASES = [*CASTS, "float_eq_reif(a, 2.5, q)", "float_lin_eq_reif([1.0, -0.5], [a, fx], 0.0, r)"]
FLAGS = ["var float: a :: output_var;", "var bool: q; var bool: r;"]


def test_cases_define_a_float_if_one_of_them_must_hold(flatzinc):
    rules = [*CASES, "bool_clause([q], [p])", "bool_clause([p, r], [])"]
    found = solutions(flatzinc(file(rules, more=FLAGS), "-a"))
    assert len(found) == 2 * len(VALUES) ** 3
    assert all(float(one["a"]) == (2.5 if one["p"] == "true" else int(one["x"]) / 2) for one in found)


@pytest.mark.parametrize(
    "rules",
    [
        [*CASES, "bool_clause([q], [p])", "bool_clause([r], [p])"],
        [*CASTS, "float_le(fx, a)"],
        [*CASTS, "float_abs(a, fx)"],
        [*CASTS, "float_lin_eq([1.0, -1.0, 1.0], [a, a, fx], 1.0)"],
    ],
)
def test_a_float_that_integers_do_not_define_is_refused_by_name(flatzinc, rules):
    outcome = flatzinc(file(rules, more=FLAGS))
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith("model.fzn:8: a is continuous")


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (f"float_lin_le([{math.pi}, {math.e}], [fx, wide], 1.0)", "each of its variables needs bounds"),
        ("float_sqrt(wide, fx)", "give it a narrower domain"),
        ("float_pow(fx, fy, fz)", "the base or the exponent must be fixed"),
        ("float_lin_le([1.0], [fx, fy], 1.0)", "the arrays differ in length"),
        ("float_le(x, 1.0)", "expected a float"),
        ("float_le(fx, 1e999)", "a float is out of range"),
        ("int_le(fx, 1)", "expected an integer, which takes no floats"),
    ],
)
def test_an_error_among_floats_says_where_and_why(flatzinc, rule, cause):
    outcome = flatzinc(file([rule, *CASTS, "int2float(n, wide)"], more=["var int: n; var float: wide;"]))
    assert outcome.status == 2
    assert outcome.err.startswith("model.fzn:9: ") and cause in outcome.err


def test_statistics_and_progress_give_the_objective_in_the_file_s_units(flatzinc):
    text = file([*CASTS, "float_lin_eq([7.5, -1.0], [fx, a], -0.1)"], "maximize a", ["var float: a;"])
    outcome = flatzinc(text, "-s", "-v")
    assert {"%%%mzn-stat: objective=15.1", "%%%mzn-stat: objectiveBound=15.1"} <= set(outcome.lines)
    assert "cost 15.1 | bound 15.1" in outcome.err
