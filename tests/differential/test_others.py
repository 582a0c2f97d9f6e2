"""A quick, seeded run of the testers of dumped files, of `attach` and of stops."""

import itertools
from collections import Counter

import pytest

import tb2lp
from tests.cli.problems import network
from tests.differential import stops
from tests.differential.cases import Case
from tests.differential.others import failures
from tests.differential.references import reference
from tests.search.misbehaviour import probes


@pytest.mark.parametrize(
    ("tester", "models", "reached"),
    [
        (
            "dumps",
            60,
            [
                "right from before.cfn",
                "right from after.cfn",
                "right from before.wcsp",
                "right from after.wcsp",
            ],
        ),
        ("attach", 150, ["solved", "infeasible", "refused gains"]),
        ("stops", 20, ["stops"]),
    ],
)
def test_no_disagreement(tester, models, reached):
    if tester == "stops":
        probes()
    tally = Counter()
    assert not list(failures(tester, range(models), tally))
    assert all(tally[what] > 0 for what in reached)


@pytest.mark.parametrize(
    "options",
    [
        {"toulbar2": {"trwsAccuracy": 1e-5, "trwsNIterComputeUb": 1}},
        {"toulbar2": {"vac": 1, "useRASPS": 1}},
        {"toulbar2": {"singletonConsistency": 9}},
        {"toulbar2": {"searchMethod": 2, "lds": 4}},
        {"toulbar2": {"btdMode": 1}},
        {"toulbar2": {"lds": 2}},
        {"tables": "all"},
    ],
)
def test_a_stop_at_any_step_of_a_search_that_finds_solutions_early_proves_nothing_false(options):
    chain = tb2lp.Model()
    x = chain.add_variables("x", 7, range(3))
    for at, pair in enumerate([*itertools.pairwise(x), *zip(x, x[2:], strict=False)]):
        chain.add_table(pair, {(value, value): 1 + (at + value) % 4 for value in range(3)})
    for model in (chain, network(3, functions=False)):
        verdicts = list(stops.complaints(Case(model, options), reference(model), 300))
        assert len(verdicts) > 10
        assert not any(verdicts)
