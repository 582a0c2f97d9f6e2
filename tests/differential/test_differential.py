"""A short run of the differential tester, and proof that it notices what it should."""

import os
import pickle
import signal
import time
from dataclasses import dataclass, replace

import pytest

import tb2lp
from benchmarks.families import build
from tests.differential import planted
from tests.differential.campaign import Campaign
from tests.differential.cases import Case
from tests.differential.child import Child
from tests.differential.references import by_enumeration, by_mip, reference
from tests.differential.verdict import judge
from tests.functions.oracles import enumerated_optimum
from tests.search.networks import easy


def test_three_hundred_random_models_show_no_disagreement(tmp_path):
    with Child(patience=120) as child:
        campaign = Campaign(child, tmp_path, shrink_seconds=5)
        assert next(campaign.failures(range(300)), None) is None
    wanted = (
        "by MIP",
        "with default options",
        "with cuts",
        "with columns",
        "with backtracks",
        "with choices",
        "without an LP",
        "with a bound from the hulls",
        "with rules outside the diagrams",
        "infeasible",
        "feasible",
    )
    assert all(campaign.tally[what] for what in wanted), campaign.tally


@pytest.mark.parametrize("model", [easy(), build("cars 4")], ids=["network", "cars"])
def test_the_references_agree_with_each_other(model):
    assert by_enumeration(model).least == by_mip(model).least == enumerated_optimum(model)


LIES = {
    "solution": lambda result: replace(result, cost=result.cost + 1),
    "status": lambda result: replace(result, status="infeasible", cost=None, solution=None),
    "bounds": lambda result: replace(result, root_lower_bound=result.cost + 1),
    "history": lambda result: replace(result, history=result.history[::-1]),
    "stop": lambda result: replace(result, status="feasible", stopped_by="backtracks"),
    "enumeration": lambda result: replace(
        result, solutions=result.solutions[1:], solution_count=result.solution_count - 1
    ),
}


@pytest.mark.parametrize("kind", LIES)
def test_each_kind_of_wrong_result_draws_its_complaint(kind):
    model = easy()
    truth = reference(model)
    case = Case(model, {"all_solutions": True, "upper_bound": truth.least + 5})
    result = model.solve(**case.options)
    assert judge(case, truth, result) is None
    assert judge(case, truth, LIES[kind](result)).kind == kind


@dataclass(frozen=True, eq=False)
class Unruly(tb2lp.LinearCostFunction):
    """Misbehaves in the process that solves it."""

    def cost(self, values):
        return 0

    def linearize(self, form):
        if self.name == "crash":
            signal.raise_signal(signal.SIGKILL)
        os.write(1, b"noise")
        time.sleep(60 if self.name == "hang" else 0)


@pytest.mark.parametrize("kind", ["crash", "hang", "output"])
def test_the_tester_outlives_a_solver_that_misbehaves(kind):
    model = easy()
    model.add(Unruly(model.variables, name=kind))
    with Child(patience=0.2 if kind == "hang" else 60) as child:
        assert child.solve(Case(model, {})).kind == kind
        child.patience = 60
        assert child.solve(Case(easy(), {})).status == "optimal"


class WrongOnTernaryTables:
    def solve(self, case):
        if any(len(table.scope) == 3 for table in case.model.tables):
            return tb2lp.SolverError("a ternary table")
        return case.model.solve(**case.options)


def test_a_failure_shrinks_to_its_cause(tmp_path):
    assert "a ternary table" in next(Campaign(WrongOnTernaryTables(), tmp_path).failures(range(50)))
    (saved,) = tmp_path.glob("*.pickle")
    case, model = pickle.loads(saved.read_bytes()), tb2lp.read(saved.with_suffix(".cfn"))
    assert (case.options, len(model.variables), len(model.tables), model.functions) == ({}, 3, 1, [])


@pytest.mark.parametrize("fault", planted.FAULTS, ids=lambda fault: fault.name)
def test_each_planted_fault_still_fits_the_source(fault):
    source = (planted.ROOT / fault.file).read_text()
    assert fault.faulty in fault.planted_in(source)
    with pytest.raises(LookupError):
        fault.planted_in(source.replace(fault.sound, ""))
