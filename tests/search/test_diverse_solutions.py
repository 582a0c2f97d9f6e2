"""Each diverse solution is the best of those that are far enough from the earlier ones."""

import operator

import pytest

import tb2lp
from tests.cli.problems import costs, network
from tests.search.networks import endless


def check_greedy(model, found, distance, exhausted):
    left = costs(model)
    for positions, cost in found:
        assert left[positions] == cost == min(left.values())
        left = {
            other: own for other, own in left.items() if sum(map(operator.ne, other, positions)) >= distance
        }
    assert not (exhausted and left)


@pytest.mark.parametrize("functions", [False, True])
@pytest.mark.parametrize(("wanted", "distance"), [(4, 1), (3, 3), (True, 5), (True, 7)])
def test_the_sequence_is_greedy(functions, wanted, distance):
    model = network(distance, functions=functions)
    result = model.solve(all_solutions=wanted, diversity=distance)
    check_greedy(model, [(one.solution, one.cost) for one in result.solutions], distance, wanted is True)
    assert (result.status, result.solution) == ("optimal", result.solutions[0].solution)
    assert result.solution_count == len(result.solutions)
    assert wanted is True or result.solution_count == wanted
    assert result.stopped_by == (None if wanted is True else "solutions")
    assert len(model.functions) == 2 * functions


def test_a_callback_takes_the_solutions_and_may_stop():
    seen = []
    result = network(0, functions=True).solve(
        all_solutions=True, diversity=2, on_solution=lambda found: seen.append(found) or len(seen) == 2
    )
    assert (result.stopped_by, result.solution_count, result.solutions) == ("callback", 2, ())


def test_a_limit_ends_the_sequence_with_an_unproved_solution():
    result = endless().solve(all_solutions=3, diversity=5, backtrack_limit=50)
    assert (result.status, result.stopped_by, result.solution_count) == ("feasible", "backtracks", 1)


@pytest.mark.parametrize("options", [{}, {"all_solutions": 2, "checkpoint": "unused"}])
def test_what_cannot_work_is_refused(options):
    with pytest.raises(tb2lp.OptionError, match="diversity needs"):
        network(0, functions=False).solve(diversity=2, **options)
