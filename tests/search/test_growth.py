"""Preparing, checking, writing and reading make no more calls than the model has parts."""

import itertools
import sys

import pytest

import tb2lp
from benchmarks.large import MODELS
from tb2lp.plan.helpers import with_helpers
from tb2lp.plan.problem import Problem
from tb2lp.plan.structure import load
from tb2lp.search.audit import audit
from tb2lp.search.conflicts import _candidates
from tb2lp.search.parallel.fingerprint import fingerprint
from tb2lp.toulbar2.tables import postings


def calls(work):
    count = itertools.count()
    sys.setprofile(lambda *_: next(count))
    try:
        work()
    finally:
        sys.setprofile(None)
    return next(count)


def steps(model, folder):
    options = tb2lp.Options()
    yield "helpers", lambda: with_helpers(model, options)
    expanded = with_helpers(model, options)[0]
    yield "plan", lambda: load(Problem(expanded, options))
    yield "audit", lambda: audit(model, (0,) * len(model.variables))
    yield "conflict", lambda: _candidates(model)
    yield "fingerprint", lambda: fingerprint(model)
    for extension in ("wcsp", "cfn", "lp"):
        yield f"write {extension}", lambda path=folder / f"m.{extension}": model.write(path)
    for extension in ("wcsp", "cfn"):
        yield f"read {extension}", lambda path=folder / f"m.{extension}": tb2lp.read(path)


def nested(scale):
    model = tb2lp.Model()
    x = model.add_variables("x", round(30_000 * scale), range(3))
    model.require(tb2lp.sum((one == 0) & (other == 1) for one, other in itertools.pairwise(x)) <= 5)
    return model


@pytest.mark.parametrize("make", [nested, MODELS["tables"], MODELS["rules"]])
def test_ten_times_the_model_takes_about_ten_times_the_calls(make, tmp_path):
    small, large = (
        {step: calls(work) for step, work in steps(make(size), tmp_path)} for size in (0.001, 0.01)
    )
    assert {step: count / small[step] for step, count in large.items() if count > 13 * small[step]} == {}


def test_a_variable_in_very_many_tables_is_posted_last_with_the_same_costs():
    model = tb2lp.Model()
    hub = model.add_variable("hub", range(3))
    for leaf in model.add_variables("leaf", 2_500, range(2)):
        model.add_table([hub, leaf], [5, 4, 0, 3, 2, 1 + leaf.index % 2])
    posted = list(postings(Problem(model, tb2lp.Options()), model.tables))
    assert sum(posting.scope[0] == hub.index for posting in posted) == 2_000
    assert (posted[-1].scope, list(memoryview(posted[-1].cells))) == ([2_500, 0], [5, 0, 2, 4, 3, 1])
    assert model.solve(fixed={hub: 2}).cost == 1_250 * 3
