"""The written integer program, solved by highspy, has the model's optimum."""

import io
import math
import random
from fractions import Fraction

import highspy
import pytest

import tb2lp
from tb2lp.formats.mip import program
from tb2lp.formats.mip.writer import write_lp, write_mps
from tb2lp.functions.native import NativeFunction
from tests.functions.oracles import enumerated_optimum, highs_optimum, quiet_highs, tuples_of
from tests.functions.samples import KINDS, ODD_WEIGHTS, random_network, random_variables

WRITERS = {"lp": write_lp, "mps": write_mps}


@pytest.fixture(params=WRITERS)
def check_written(request, tmp_path):
    """Return a function that asserts that a model's file has the enumerated optimum."""

    def check(model):
        path = tmp_path / f"model.{request.param}"
        with path.open("w", encoding="ascii") as stream:
            WRITERS[request.param](model, stream)
        highs = quiet_highs()
        assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
        expected = enumerated_optimum(model)
        if expected is not None:
            negated = model.maximize and request.param == "mps"
            expected = pytest.approx(-expected if negated else expected, abs=1e-5)
        assert highs_optimum(highs) == expected

    return check


def random_tables(rng):
    model = tb2lp.Model(maximize=rng.random() < 0.5)
    variables = random_variables(rng, model, 4)
    costs = [*range(-5, 9), Fraction(1, 8), -math.inf if model.maximize else math.inf]
    for arity in (0, 1, 2, 3, 4):
        scope = rng.sample(variables, arity)
        cells = {values: rng.choice(costs) for values in tuples_of(scope)}
        if rng.random() < 0.5:
            model.add_table(scope, list(cells.values()))
        else:
            listed = {values: cost for values, cost in cells.items() if rng.random() < 0.7}
            model.add_table(scope, listed, default=rng.choice((0, 3, costs[-1])))
    return model


def test_every_function_keeps_its_optimum(check_written):
    rng = random.Random(1)
    for kind in KINDS:
        model = random_network(rng, kind, weights=ODD_WEIGHTS, size=4)
        model.maximize = rng.random() < 0.3
        check_written(model)


@pytest.mark.parametrize("expanded", [1, program.MAX_EXPANDED_CELLS])
def test_tables_of_every_shape_keep_their_optimum(check_written, monkeypatch, expanded):
    monkeypatch.setattr(program, "MAX_EXPANDED_CELLS", expanded)
    for seed in range(20):
        check_written(random_tables(random.Random(seed)))


def test_a_solution_must_be_strictly_better_than_the_bound(check_written):
    for seed in range(6):
        model = random_tables(random.Random(seed))
        optimum = enumerated_optimum(model) or 0
        for step in (0, Fraction(1, 10**4), -Fraction(1, 10**4), math.inf, -math.inf):
            model.bound = optimum + step
            check_written(model)


def test_odd_names_stay_inside_comments(check_written):
    model = tb2lp.Model("a\nEnd\nENDATA")
    names = ["e1", "x + y <= 3", "End\nEnd", "caf\u00e9\u2028", "n" * 1000]
    variables = [model.add_variable(name, ["\\", "\r*"]) for name in names]
    model.add(tb2lp.SoftAllDifferent(variables))
    check_written(model)


def test_a_model_without_variables_is_its_constant(check_written):
    model = tb2lp.Model()
    model.add_table([], [7])
    check_written(model)


def test_a_forbidden_cell_has_no_column():
    model = tb2lp.Model()
    model.add_table(model.add_variables("x", 2, range(2)), [[1, math.inf], [math.inf, 0.5]])
    written = program.integer_program(model)
    assert (written.digits, written.costs) == (1, [0, 0, 0, 0, 10, 5])


@pytest.mark.parametrize("write", WRITERS.values())
def test_what_has_no_linear_form_is_refused_by_name_before_anything_is_written(write):
    model, stream = tb2lp.Model(), io.StringIO()
    start = model.add_variable("start", range(100), interval=True)
    with pytest.raises(tb2lp.FormatError, match="interval variable 'start'"):
        write(model, stream)
    model.native_functions.append(NativeFunction((start,), "MST", (), "tree"))
    with pytest.raises(tb2lp.FormatError, match="'MST' function 'tree'"):
        write(model, stream)
    assert not stream.getvalue()
