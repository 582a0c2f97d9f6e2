"""The checker finds planted faults, and its counter-examples are real."""

import math
import runpy
from pathlib import Path

import pytest

import tb2lp
from tests.functions.oracles import Relaxation, tuples_of

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "own_function.py"))
ValuesUsed = EXAMPLE["ValuesUsed"]
X = tb2lp.Model().add_variables("x", 3, [1, 2, 4])


class Greatest(tb2lp.LinearCostFunction):
    """The greatest value taken, by one column: exact on tuples, but not integral."""

    def cost(self, values):
        return max(values)

    def linearize(self, form):
        greatest = form.column(4, 1)
        for variable in self.scope:
            form.require(
                form.weighted([variable], {value: value for value in variable.domain}) - greatest, upper=0
            )


def test_a_form_that_is_exact_only_in_integers_passes():
    class Aggregated(ValuesUsed):
        def linearize(self, form):
            for value in (1, 2, 4):
                form.require(form.count(self.scope, [value]) - 3 * form.column(1, self.fee), upper=0)

    report = tb2lp.check_function(Aggregated(X, 5))
    assert report
    assert report.tuples == 27


def test_every_wrong_tuple_is_reported_with_both_costs():
    class Misstated(Greatest):
        def cost(self, values):
            return {(1, 2, 1): 3, (4, 4, 4): math.inf}.get(tuple(values), max(values))

    report = tb2lp.check_function(Misstated(X))
    assert not report
    assert report.mismatches == (((1, 2, 1), 3, 2), ((4, 4, 4), math.inf, 4))
    assert "(1, 2, 1): cost 3, form 2" in str(report)


def test_a_reported_gap_is_a_gap_for_another_lp_solver_too():
    function = Greatest(X)
    report = tb2lp.check_function(function, trials=1000)
    unary = report.gap.unary_costs
    totals = [max(values) + sum(map(dict.get, unary.values(), values)) for values in tuples_of(X)]
    assert report
    assert Relaxation(function.linear_form()).minimum(unary) < min(totals) - 0.05
    assert report.gap.minimum == min(totals)


def test_a_false_claim_to_be_integral_fails():
    class Boastful(Greatest):
        integral = True

    report = tb2lp.check_function(Boastful(X), trials=1000)
    assert not report
    assert "integral is claimed, but there is a gap" in str(report)


def test_an_integral_function_shows_no_gap():
    report = tb2lp.check_function(tb2lp.SoftAllDifferent(X, "dec", 0.5), trials=30)
    assert (report.gap, report.trials) == (None, 30)


def test_too_many_tuples_are_refused():
    with pytest.raises(tb2lp.LimitError, match="fewer variables or values"):
        tb2lp.check_function(Greatest(tb2lp.Model().add_variables("x", 50, range(4))))


def test_the_example_opens_two_depots(capsys):
    EXAMPLE["main"]()
    assert "optimal 17 " in capsys.readouterr().out
