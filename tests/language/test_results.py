"""Reading a result, re-planning, and conflicts."""

import dataclasses
import itertools
import json
import math
import pickle
import subprocess
import sys

import pytest

import tb2lp
from tb2lp.search.conflicts import _Finder

NURSES = ["ann", "<b>bob</b>", "cem"]


@pytest.fixture
def ward():
    model = tb2lp.Model("ward")
    shift = model.add_array("shift", [NURSES, 6], ["off", "day", "night"])
    for day in range(6):
        model.require(tb2lp.count(shift[:, day], "night") == 1, name="night cover")
        model.prefer(tb2lp.count(shift[:, day], "day") >= 2, 10, name="day cover")
    for row in shift:
        model.add(tb2lp.SoftRunLength(row, ["day", "night"], upper=4, weight=3, name="$runs$"))
        model.prefer(tb2lp.any(row[:2] != "off") + tb2lp.any(row[4:] != "off") <= 1, name="one end")
    return model, shift


def test_a_result_holds_the_users_variables_alone(ward):
    model, shift = ward
    result = model.solve()
    assert dict(result) == result.values and list(result) == [one.name for one in shift.flat]
    assert model.cost(result) == model.cost_at(result.solution) == result.cost == 21
    assert result[shift] == [[result[shift[nurse, day]] for day in range(6)] for nurse in NURSES]
    assert result[shift[:, 2]] == result[list(shift[:, 2])] == [row[2] for row in result[shift]]
    assert json.loads(json.dumps(dataclasses.asdict(result)))["values"] == result.values
    assert pickle.loads(pickle.dumps(result))[shift] == json.loads(json.dumps(result[shift]))


def test_an_array_prints_as_a_grid_whose_names_stay_text(ward):
    model, shift = ward
    result = model.solve()
    lines = [line.split() for line in str(result[shift]).splitlines()]
    assert lines == [["shift", *"012345"], *([nurse, *result[shift[nurse]]] for nurse in NURSES)]
    assert str(result[shift]) in str(result)
    for page in (result[shift]._repr_html_(), result._repr_html_()):
        assert "&lt;b&gt;bob" in page and "<b>" not in page


def test_an_array_becomes_a_data_frame(ward):
    model, shift = ward
    result = model.solve()
    frame = result[shift].to_pandas()
    assert frame.loc["cem", 4] == result[shift["cem", 4]] and frame.shape == (3, 6)
    assert result[shift["ann"]].to_pandas()["shift"].tolist() == result[shift["ann"]]


def test_explain_leads_with_the_largest_costs_by_name(ward):
    model, _ = ward
    lines = model.explain(result := model.solve()).splitlines()
    assert lines[0] == "Cost of the solution: 21"
    assert [line.split() for line in lines[2:4]] == [["$runs$", "3", "18"], ["one", "end", "3", "3"]]
    assert len(lines) < 25
    model.add_cost(1)
    assert "has changed since that solve, and now gives it 22" in model.explain(result)


def test_the_picture_frames_the_days_that_break_a_rule(tmp_path):
    model = tb2lp.Model()
    shift = model.add_array("shift", [["$a", "b$"], 5], ["off", "on"])
    model.add(tb2lp.SoftRunLength(shift["b$"], "on", upper=2, weight=4, name=r"$\long$"))
    model.prefer(tb2lp.count(shift[:, 4], "on") >= 1, name="cover")
    result = model.solve(fixed={shift: [["off"] * 5, ["off", "on", "on", "on", "off"]]})
    figure = model.draw(result, shift, tmp_path / "roster.png", blank="off")
    (frame,) = figure.axes[0].patches
    assert [round(number) for number in frame.get_bbox().extents] == [1, 1, 4, 2]
    assert [text.get_text().strip() for text in figure.legends[0].get_texts()] == [r"$\long$: 4", "cover: 1"]
    assert (4.5, "2") in [(text.get_position()[0], text.get_text()) for text in figure.axes[0].texts]
    assert (tmp_path / "roster.png").read_bytes().startswith(b"\x89PNG")


def test_only_verbose_prints(ward, capsys):
    ward[0].solve()
    assert capsys.readouterr() == ("", "")
    ward[0].solve(verbose=True)
    assert " s | cost 21 | bound 21 | gap 0.0% | " in capsys.readouterr().out.splitlines()[-1]


def test_fixed_values_hold_for_one_solve(ward):
    model, shift = ward
    result = model.solve(fixed={shift["ann", :2]: "off", "shift[cem,5]": "night"})
    assert result[shift["ann", :2]] == ["off"] * 2 and result[shift["cem", 5]] == "night"
    assert result.cost > model.solve().cost == 21
    assert model.solve(fixed={shift[:, 0]: "off"}).status == "infeasible"
    assert model.find_conflict(fixed={shift[:, 0]: "off"}).names == ["fixed", "night cover"]
    assert model.solve(fixed={shift: {"cem": {3: "off"}}})[shift["cem", 3]] == "off"
    assert model.solve(fixed={shift: result[shift].to_pandas()[::-1]})[shift] == result[shift]


def test_a_partial_initial_solution_is_completed_or_else_repaired(ward):
    model, shift = ward
    first = model.solve(initial_solution={shift["ann"]: "off"}, on_solution=lambda _: True)
    assert first[shift["ann"]] == ["off"] * 6 and model.cost(first) == first.cost
    assert model.solve(initial_solution={shift[:, 0]: "off"}).cost == 21


def test_changes_are_counted_and_priced(ward):
    model, shift = ward
    earlier = model.solve()
    nurse = next(nurse for nurse in NURSES if earlier[shift[nurse, 0]] == "night")
    model.require(shift[nurse, 0] != "night")
    model.add_cost(100 * tb2lp.changes(shift, earlier), name="changes")
    result = model.solve(initial_solution=earlier)
    assert result.costs["changes"] == 100 * sum(earlier[one] != result[one] for one in shift.flat) == 200


def test_helpers_work_with_workers_checkpoints_and_diversity(ward, tmp_path):
    model, shift = ward
    assert model.solve(workers=2).cost == 21
    for _ in range(2):
        assert model.solve(checkpoint=tmp_path / "search.json").cost == 21
    one, other = model.solve(all_solutions=2, diversity=9).solutions
    assert sum(one[variable] != other[variable] for variable in shift.flat) >= 9


def test_a_conflict_gives_each_rule_its_line(ward):
    model, shift = ward
    assert not model.find_conflict() and model.find_conflict().status == "feasible"
    line = sys._getframe().f_lineno
    model.add(tb2lp.SoftAmong(shift[1:, 2], ["night"], upper=0, weight=math.inf, name="<i>"))
    model.add_table([shift["ann", 2]], {"night": math.inf, "off": 4})
    conflict = model.find_conflict()
    assert conflict.names == ["night cover", "<i>", f"table at test_results.py:{line + 2}"]
    assert [(rule.file, rule.line) for rule in conflict.rules[1:]] == [
        (__file__, line + 1),
        (__file__, line + 2),
    ]
    assert f"{__file__}:{line + 1}: <i> (" in str(conflict) and "<i>" not in conflict._repr_html_()


def test_a_bound_that_no_solution_meets_is_one_of_the_rules():
    model = tb2lp.Model(bound=5)
    x = model.add_array("x", [3], range(4))
    model.add_cost(x)
    model.require([x[0] >= 3, x[2] >= 2], name="high")
    model.require(x[1] <= 2, name="low")
    assert model.find_conflict().names == ["high", "the bound 5"]


def test_a_search_that_is_stopped_gives_a_conflict_and_says_so(monkeypatch):
    model = tb2lp.Model()
    x = model.add_array("x", [200], range(2))
    model.require([x[0] == 0, x[-1:] == 1, x[:-1] == x[1:]])
    model.require(x[:-2] == x[2:])
    trials, clash = itertools.count(), _Finder._clash

    def timed(finder, rules):
        if next(trials) == 30:
            finder.stop("time")
        return clash(finder, rules)

    monkeypatch.setattr(_Finder, "_clash", timed)
    conflict = model.find_conflict()
    assert (conflict.status, conflict.minimal, conflict.stopped_by) == ("infeasible", False, "time")
    assert "may not be minimal" in str(conflict) and 100 < len(conflict.rules) < 399
    assert model.find_conflict(time_limit=0).status == "unknown"


@pytest.mark.parametrize("extension", ["cfn", "wcsp"])
def test_the_command_lists_the_lines_of_the_file(ward, extension, tmp_path):
    model, shift = ward
    model.prefer(shift != "off")
    model.require(shift[:, 3] != "night", name="no night")
    path = tmp_path / f"ward.{extension}"
    model.write(path)
    command = [sys.executable, "-m", "tb2lp", str(path), "--conflict"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    rules = json.loads(subprocess.run([*command, "--json"], capture_output=True, check=True).stdout)["rules"]
    assert "4 hard rules cannot all hold, and none is spare" in printed
    assert all(f"{path}:{rule['line']}: " in printed for rule in rules)
    lines = [path.read_text().splitlines()[rule["line"] - 1] for rule in rules]
    if extension == "cfn":
        assert [line.split('"')[1] for line in lines] == [r"night\u0020cover", *[r"no\u0020night"] * 3]
    else:
        assert [line.split()[:2] for line in lines] == [["3", "3"], ["1", "3"], ["1", "9"], ["1", "15"]]
