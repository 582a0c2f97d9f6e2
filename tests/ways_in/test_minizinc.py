"""MiniZinc itself runs tb2lp, and Gecode on the standard decompositions says what is right."""

import re

import pytest

from tests.docs.pages import ROOT

HEAD = """include "globals.mzn";
array[0..3] of var 0..3: x;
var bool: p;
array[1..3, 1..2] of int: delta = [| 2, 1 | 3, 0 | 0, 1 |];
array[1..3, 1..2] of int: fees = [| 1, 0 | 2, 0 | 0, 1 |];
"""
WHOLE = {
    "all_different([x[0], x[1] + 1, x[2] + x[3]])": "fzn_all_different_int",
    "p = all_different(x)": "fzn_all_different_int_reif",
    "p = alldifferent_except(x, {0, 2}) /\\ alldifferent_except_0([x[0], x[1]])": "fzn_alldifferent_except",
    "among(x[0], x, {1, 2}) /\\ (p -> count(x, x[1]) >= 2)": "fzn_among",
    "global_cardinality(x, [0, 1], [x[2], 1])": "fzn_global_cardinality",
    "global_cardinality_closed(x, [0, 1, 3], [1, 0, 1], [2, 2, 1])": "fzn_global_cardinality_low_up",
    "bin_packing_load(array1d(2..3, [x[0], x[1]]), [x[2], x[3], 2], [1, 2, 1])": "tb2lp_bin_packing_load",
    "cumulative([x[0], x[1], x[2]], [2, x[3], 2], [1, 2, 2], 3)": "fzn_cumulative",
    "disjunctive([x[0], x[1]], [2, x[3]]) /\\ disjunctive_strict([x[1], x[2]], [x[0], 2])": "fzn_cumulative",
    "table([x[0], x[1], x[3]], [| 0, 1, 2 | 3, 1, 2 | 1, 1, 7 |])": "fzn_table_int",
    "p = table([x[0], x[1]], [| 0, 1 | 3, 1 |])": "fzn_table_int_reif",
    "table([p, x[0] > 1], [| true, false | false, true |])": "fzn_table_bool",
    "regular(x, 3, 2, delta, 1, {1, 2})": "fzn_regular",
    "regular(x, 3, 2..3, array2d(1..3, 2..3, delta), 1, {1, 2})": "fzn_regular_set",
    'regular([x[0], x[1], x[2]], "1* (2|3)+")': "fzn_regular",
    "cost_regular([x[0], x[1], x[2]], 3, 2, delta, 1, 1..3, fees, x[3])": "fzn_cost_regular",
    "inverse(array1d(2..3, [x[0], x[1]]), array1d(0..1, [x[2], x[3]]))": "tb2lp_inverse",
    "sliding_sum(2, 3, 2, x)": "int_lin_le",
    "circuit(x) /\\ p = (max(x[1], x[2]) div x[3] = 1)": "fzn_all_different_int",
    "let { var set of 0..3: s } in forall(i in 0..3)(i in s <-> x[i] > 1) /\\ card(s) = x[0]": "bool_lin_eq",
}


def solutions(finished):
    *found, last = finished.stdout.split("----------\n")
    assert (finished.returncode, last) == (0, "==========\n"), finished.stderr
    return set(found)


@pytest.mark.parametrize("constraint", WHOLE, ids=lambda text: re.sub(r"\W+", " ", text)[:40])
def test_a_global_stays_whole_and_has_gecode_s_solutions(constraint, minizinc, tmp_path):
    model, flat = tmp_path / "model.mzn", tmp_path / "flat.fzn"
    model.write_text(f"{HEAD}constraint {constraint};\n")
    found = solutions(minizinc("--solver", "tb2lp", "-a", "--fzn", flat, model))
    assert found == solutions(minizinc("--solver", "gecode", "-G", "std", "-a", model))
    assert f"constraint {WHOLE[constraint]}(" in flat.read_text()


def test_a_reified_sliding_sum_holds_just_when_each_window_does(minizinc, tmp_path):
    (model := tmp_path / "model.mzn").write_text(f"{HEAD}constraint p = sliding_sum(2, 3, 2, x);\n")
    found = solutions(minizinc("--solver", "tb2lp", "-a", model))
    model.write_text(f"{HEAD}constraint p = forall(i in 0..2)(x[i] + x[i + 1] in 2..3);\n")
    assert found == solutions(minizinc("--solver", "gecode", "-G", "std", "-a", model))


def test_a_priced_automaton_which_the_standard_library_cannot_reify(minizinc, tmp_path):
    (model := tmp_path / "model.mzn").write_text(
        f"{HEAD}constraint p = regular(x, 3, 2, delta, 1, {{1}});\nsolve maximize 6 * p + sum(x);\n"
    )
    assert minizinc("--solver", "tb2lp", model).stdout.startswith("x = [0: 2, 1: 2, 2: 2, 3: 2];\np = true;")


def test_the_example_is_proved_and_its_solution_accepted_as_data(minizinc, tmp_path):
    files = [ROOT / "examples" / "ward.mzn", ROOT / "examples" / "ward.dzn"]
    (best,) = solutions(minizinc("--solver", "tb2lp", "--output-mode", "dzn", "--output-objective", *files))
    data, _, objective = best.partition("_objective")
    (tmp_path / "best.dzn").write_text(data)
    checked = minizinc("--solver", "gecode", "-G", "std", *files, tmp_path / "best.dzn")
    assert "cost" + objective.replace(";", "") in checked.stdout


def test_a_time_limit_leaves_the_best_solution(minizinc, tmp_path):
    (model := tmp_path / "model.mzn").write_text(
        "array[1..80] of var bool: side; var int: size ::add_to_output ="
        "sum(i, j in 1..80 where i < j /\\ (i * i + j * j * j) mod 7 < 2)(side[i] != side[j]);"
        "solve maximize size;"
    )
    finished = minizinc("--solver", "tb2lp", "--time-limit", 6000, "-r", 3, "-f", model)
    assert finished.returncode == 0
    assert re.fullmatch(r"size = \d+;\n-{10}\n", finished.stdout)


def test_floats_are_refused(minizinc, tmp_path):
    (model := tmp_path / "model.mzn").write_text(
        "var 0.0..1.0: a; var 0.0..2.0: b; solve minimize max([a, b, 0.5]);"
    )
    finished = minizinc("--solver", "tb2lp", model)
    assert "=====ERROR=====" in finished.stdout
    assert "tb2lp has no floats" in finished.stderr
