"""Models and results as text, HTML and plots."""

import re
from dataclasses import replace
from decimal import Decimal

import pytest

import tb2lp
from tb2lp.display import explain
from tb2lp.result import ConjunctionReport

NAME = "<b>\x1b[2J\n"
RESULT = tb2lp.Result(
    status="feasible",
    cost=Decimal("7.5"),
    lower_bound=Decimal("3.0"),
    root_lower_bound=Decimal("2.0"),
    solution=(0, 0, 0),
    values={NAME: "a", "y": "a", "z": "a"},
    costs={NAME: 6},
    stats=tb2lp.Statistics(seconds=4.0),
    stopped_by="time",
    history=(
        tb2lp.Progress(0.5, None, 2, 0, 0),
        tb2lp.Progress(1.0, 9, 2, 5, 0),
        tb2lp.Progress(2.0, Decimal("7.5"), 3, 9, 2),
    ),
    conjunctions=(ConjunctionReport((NAME,), 0, 3, 11, 13, 2),),
)


@pytest.fixture
def model():
    model = tb2lp.Model(NAME)
    x = [model.add_variable(name, ["a", NAME]) for name in RESULT.values]
    model.add(tb2lp.SoftAllDifferent(x, weight=3, name=NAME))
    model.add_table(x[:1], [1.5, 0])
    return model


def test_names_cannot_steer_a_terminal(model):
    for text in (str(model), str(RESULT), explain(model, RESULT)):
        assert "\x1b" not in text
        assert r"<b>\x1b[2J\n" in text


def test_names_cannot_add_markup(model):
    for page in (model._repr_html_(), RESULT._repr_html_()):
        assert "<b>" not in page
        assert "&lt;b&gt;" in page


def test_a_stopped_result_says_so():
    assert str(RESULT).startswith("Result: feasible, cost 7.5, bound 3.0, stopped by the time limit (")


def test_large_things_are_abridged():
    model = tb2lp.Model("n" * 1000)
    model.add_variables("x", 5000, range(100))
    for size in range(1, 51):
        model.add_variable(f"y{size}", range(size))
    text = str(model)
    assert re.search(r"x0 \.\.\. x4999 +5000 +0, 1, 2, \.\.\., 99", text)
    assert text.endswith("... and 31 more")
    assert max(map(len, text.splitlines())) < 120
    assert len(str(replace(RESULT, values=dict.fromkeys(map(str, range(5000)), 0))).splitlines()) < 30


def test_explanation_gives_lp_sizes_violations_and_costs(model):
    """Three equal values need two changes, at 3 each."""
    rows = [line.split() for line in explain(model, RESULT).splitlines()]
    assert [row[-2:] for row in rows[2:4]] == [["1", "6"], ["1", "1.5"]]
    assert rows[7][-2:] == ["2", "6"]
    assert rows[-1][:7] == ["1", "1", "0", "3", "11", "13", "2"]


def test_explanation_without_a_solution_says_so(model):
    assert "no solution" in explain(model, replace(RESULT, solution=None, cost=None))


def test_plot_steps_through_the_history_to_the_end(tmp_path):
    cost, bound = RESULT.plot(tmp_path / "p.svg").axes[0].lines
    assert cost.get_xydata().tolist() == [[1, 9], [2, 7.5], [4, 7.5]]
    assert bound.get_xydata().tolist() == [[0.5, 2], [2, 3], [4, 3]]
    assert "<svg" in (tmp_path / "p.svg").read_text()


def test_plot_of_a_search_that_found_nothing_is_empty():
    result = replace(RESULT, history=(), cost=None, lower_bound=None, stats=tb2lp.Statistics())
    assert not result.plot().axes[0].lines
