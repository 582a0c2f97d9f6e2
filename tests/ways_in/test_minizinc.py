"""MiniZinc itself runs tb2lp, and Gecode on the standard decompositions says what is right."""

import itertools
import re

import pytest

from tests.docs.pages import ROOT

HEAD = """include "globals.mzn";
array[0..3] of var 0..3: x;
array[1..3, 1..2] of int: delta = [| 2, 1 | 3, 0 | 0, 1 |];
array[1..3, 1..2] of int: fees = [| 1, 0 | 2, 0 | 0, 1 |];
output [concat(v in x)(show(v)), show(p)];
"""
ALL = {"".join(values) for values in itertools.product("0123", repeat=4)}
WHOLE_WHEN_REIFIED = {
    "all_different([x[0], x[1] + 1, x[2] + x[3]])": "fzn_all_different_int",
    "alldifferent_except(x, {0, 2})": "fzn_alldifferent_except",
    "table([x[0], x[1], x[3]], [| 0, 1, 2 | 3, 1, 2 | 1, 1, 7 |])": "fzn_table_int",
    "table([x[1] = 2, x[0] > 1], [| true, false | false, true |])": "fzn_table_bool",
    "regular(x, 3, 2, delta, 1, {1, 2})": "fzn_regular",
    "regular(x, 3, 2..3, array2d(1..3, 2..3, delta), 1, {1, 2})": "fzn_regular_set",
    "cost_regular([x[0], x[1], x[2]], 3, 2, delta, 1, 1..3, fees, x[3])": "fzn_cost_regular",
}
WHOLE = WHOLE_WHEN_REIFIED | {
    "among(x[0], x, {1, 2})": "fzn_among",
    "count(x, x[1], x[2])": "fzn_count_eq",
    "global_cardinality(x, [0, 1], [x[2], 1])": "fzn_global_cardinality",
    "global_cardinality(x, [0, 1, 3], [1, 0, 1], [2, 2, 1])": "fzn_global_cardinality_low_up",
    "bin_packing_load(array1d(2..3, [x[0], x[1]]), [x[2], x[3], 2], [1, 2, 1])": "tb2lp_bin_packing_load",
    "cumulative([x[0], x[1], x[2]], [2, x[3], 2], [1, 2, 2], 3)": "fzn_cumulative",
    "disjunctive([x[0], x[1]], [2, x[3]]) /\\ disjunctive_strict([x[1], x[2]], [x[0], 2])": "fzn_cumulative",
    "inverse(array1d(2..3, [x[0], x[1]]), array1d(0..1, [x[2], x[3]]))": "tb2lp_inverse",
    "sliding_sum(2, 3, 2, x)": "int_lin_le",
    "xorall(v in x)(v > 1)": "array_bool_xor",
}
OTHERS = [
    'regular([x[0], x[1], x[2]], "1* (2|3)+") /\\ alldifferent_except_0([x[0], x[3]])',
    "circuit(x) /\\ max(x[1], x[2]) div x[3] != 1",
    "let { var set of 0..3: s } in forall(i in 0..3)(i in s <-> x[i] > 1) /\\ card(s) = x[0]",
    "nvalue(x) > arg_max(x) /\\ lex_less([x[0], x[1]], [x[2], x[3]]) /\\ delta[x[2], x[3]] != 3",
]


def solutions(finished):
    *found, last = finished.stdout.split("----------\n")
    assert (finished.returncode, last) == (0, "==========\n"), finished.stderr
    return set(found)


@pytest.fixture(scope="session")
def strictly(minizinc):
    """The flags that make an error of each warning, those that a release has for solvers' libraries too."""
    flag = "--warn-non-authoritative-names"
    return ["-Werror", *[flag] * (flag in minizinc("--help").stdout)]


@pytest.fixture
def listed(minizinc, strictly, tmp_path):
    """Return the digits of `x` with `p` in each solution, and the FlatZinc."""

    def run(solver, items):
        model, flat = tmp_path / "model.mzn", tmp_path / "flat.fzn"
        model.write_text(f"{HEAD}{items};")
        flags = strictly if solver == "tb2lp" else []
        found = solutions(minizinc("--solver", solver, *flags, "-a", "--fzn", flat, model))
        return {(one[:4], one[4] == "t") for one in found}, flat.read_text()

    return run


def title(text):
    return re.sub(r"\W+", " ", text)[:40]


@pytest.mark.parametrize("constraint", WHOLE, ids=title)
def test_a_global_stays_whole_and_has_gecode_s_solutions_plain_reified_and_half_reified(constraint, listed):
    holding, _ = listed("plain", f"bool: p = true; constraint {constraint}")
    for suffix, items, expected in [
        ("", "bool: p = true; constraint", holding),
        ("_reif", "var bool: p; constraint p <->", {(one, (one, True) in holding) for one in ALL}),
        ("_reif", "var bool: p; constraint p ->", holding | {(one, False) for one in ALL}),
    ]:
        found, flat = listed("tb2lp", f"{items} ({constraint})")
        assert found == expected, items
        if not suffix or constraint in WHOLE_WHEN_REIFIED:
            assert f"constraint {WHOLE[constraint]}{suffix}(" in flat


@pytest.mark.parametrize("constraint", OTHERS, ids=title)
def test_a_decomposition_has_gecode_s_solutions(constraint, listed):
    items = f"bool: p = true; constraint {constraint}"
    assert listed("tb2lp", items)[0] == listed("plain", items)[0]


def test_a_soft_global_is_reified_in_full(minizinc, tmp_path):
    """Half reification would leave a Boolean to search for each rule, and hide that it is soft."""
    (model := tmp_path / "model.mzn").write_text(
        """include "globals.mzn"; array[1..3, 1..6] of var 1..2: x; array[1..3] of var bool: broken;
        constraint forall(i in 1..3)(broken[i] \\/ regular(row(x, i), 2, 2, [|1, 2|1, 0|], 1, 1..2));
        solve minimize 2 * sum(broken) - sum(x);"""
    )
    minizinc("--solver", "tb2lp", "-c", "--fzn", flat := tmp_path / "flat.fzn", "--no-output-ozn", model)
    assert (flat.read_text().count("constraint fzn_regular_reif("), "_imp" in flat.read_text()) == (3, False)


def test_the_example_is_proved_and_its_solution_accepted_as_data(minizinc, strictly, tmp_path):
    files = [ROOT / "examples" / "ward.mzn", ROOT / "examples" / "ward.dzn"]
    (best,) = solutions(
        minizinc("--solver", "tb2lp", *strictly, "--output-mode", "dzn", "--output-objective", *files)
    )
    data, _, objective = best.partition("_objective")
    (tmp_path / "best.dzn").write_text(data)
    checked = minizinc("--solver", "plain", *files, tmp_path / "best.dzn")
    assert "cost" + objective.replace(";", "") in checked.stdout


def test_a_time_limit_leaves_the_best_solution(minizinc, tmp_path):
    (model := tmp_path / "model.mzn").write_text(
        "array[1..80] of var bool: side; var int: size ::add_to_output ="
        "sum(i, j in 1..80 where i < j /\\ (i * i * j + j * j * j) mod 101 < 29)(side[i] != side[j]);"
        "solve maximize size;"
    )
    finished = minizinc("--solver", "tb2lp", "--time-limit", 6000, "-r", 3, "-f", model)
    assert finished.returncode == 0
    assert re.fullmatch(r"size = \d+;\n-{10}\n", finished.stdout)


def test_each_flag_of_the_configuration_passes_through_minizinc(minizinc, tmp_path):
    (model := tmp_path / "model.mzn").write_text(
        "var 1..3: x; var 1..3: y; constraint x < y; solve maximize x;"
    )
    standard = "-i -f -p 1 -r 5 -s -t 100000 --verbose-solving"
    own = "--absolute-gap 0.5 --relative-gap 0.01 --consistency gac --conjoin all --tables none"
    finished = minizinc(
        "--solver", "tb2lp", *standard.split(), *own.split(), "--disable", "cuts,hulls", model
    )
    assert "x = 2;\ny = 3;\n----------\n==========\n" in finished.stdout
    assert "cost 2 | bound 2" in finished.stderr
    assert "did you mean 'cuts'?" in minizinc("--solver", "tb2lp", "--disable", "cut", model).stderr


def test_flatzinc_in_json_is_read_as_minizinc_writes_it(minizinc, command):
    if "--fzn-format" not in minizinc("--help").stdout:
        pytest.skip("this MiniZinc writes no JSON")
    files = [ROOT / "examples" / "ward.mzn", ROOT / "examples" / "ward.dzn"]
    minizinc(
        "--solver", "tb2lp", "-c", "--fzn-format", "json", "--fzn", "ward.fzn.json", "--no-output-ozn", *files
    )
    assert {"==========", "%%%mzn-stat: objective=19"} <= set(command("ward.fzn.json", "-s").lines)


DECIMALS = {
    "constraint sum(v in x)(7.5 * (v > 0)) <= 20; solve maximize sum(v in x)(v > 0)": 2,
    "constraint 0.1 * x[1] <= 0.3 /\\ 0.1 * x[2] < 0.3 /\\ x[3] / 10 != 0.4; solve maximize sum(x)": 12,
    "constraint 0.1 * x[1] + 0.1 * x[2] + 19.9 <= 20.2 \\/ x[1] / 3 > 2; solve maximize x[1] + x[2]": 3,
    "constraint sum(x) >= 5; solve minimize sum(v in x)(if v > 0 then 2.5 + 0.25 * v else 0.0 endif)": 6.25,
    "var {0.5, 1.5, 4.0}: f; constraint f * x[1] <= 4.6; solve maximize f + x[1]": 5,
    "var 0.0..9.0: f; constraint forall(k in 0..4)(x[1] = k -> f = abs(k - 2.25)); solve minimize f": 0.25,
    "constraint x[1] / x[2] > 1.3; solve minimize max([0.5 * x[1], [2.5, 1.25, 3.0][x[2]], 0.75])": 1.5,
    "solve minimize piecewise_linear(1.0 * x[1], [0.5, 2.5, 3.5], [4.0, 1.0, 4.5])": 1.75,
    "solve maximize piecewise_linear(0.5 * x[1], [0.0, 1.25], [1.0, 1.75], [0.0, 7.0], [1.0, 6.0])": 6.5,
}


@pytest.mark.parametrize("items", DECIMALS, ids=title)
def test_decimals_on_integer_variables_are_exact(items, minizinc, strictly, tmp_path):
    model = tmp_path / "model.mzn"
    model.write_text(f'include "globals.mzn"; array[1..4] of var 0..4: x; {items};')
    finished = minizinc("--solver", "tb2lp", *strictly, "--output-mode", "dzn", "--output-objective", model)
    (best,) = solutions(finished)
    assert float(re.search(r"_objective = (.*);", best)[1]) == DECIMALS[items]
    assert "tb2lp" not in finished.stderr


def test_continuous_floats_are_refused(minizinc, tmp_path):
    (model := tmp_path / "model.mzn").write_text(
        "var 0.0..1.0: a; var 0.0..2.0: b; solve minimize max([a, b, 0.5]);"
    )
    finished = minizinc("--solver", "tb2lp", model)
    assert "=====ERROR=====" in finished.stdout
    assert "a is continuous, and tb2lp has no floats" in finished.stderr
