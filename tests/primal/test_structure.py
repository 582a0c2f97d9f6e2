"""What the local search reads off a model."""

import pytest

import tb2lp
from tests.primal.rig import HARD, structure_of, ward
from tests.primal.test_incremental_costs import totals
from tests.search.misbehaviour import probes


def structure(model):
    found = probes().WatchedWalk(structure_of(model)[0], 0).structure()
    names = [variable.name for variable in model.variables]
    axes = [{tuple(names[at] for at in line) for line in axis if len(line) > 2} for axis in found["axes"]]
    return {names[at] for at in found["helpers"]}, axes


@pytest.mark.parametrize("shuffle", [0, 1])
def test_a_roster_has_a_line_per_nurse_and_per_day_however_it_was_declared(shuffle):
    helpers, axes = structure(ward(shuffle, staff=5, days=28))
    assert axes == [
        {tuple(f"shift[n{nurse},{day}]" for day in range(28)) for nurse in range(5)},
        {tuple(f"shift[n{nurse},{day}]" for nurse in range(5)) for day in range(28)},
    ]
    assert helpers == {f"weekend[n{nurse},{day}]" for nurse in range(5) for day in range(5, 28, 7)}


def test_sliding_windows_alone_make_a_line():
    model = tb2lp.Model()
    x = model.add_variables("x", 12, range(3))
    order = x[::2] + x[1::2]
    model.add(tb2lp.SoftAmong(order[first : first + 4], [0], 1, 2) for first in range(9))
    assert structure(model)[1] == [{tuple(variable.name for variable in order)}]


def test_totals_and_their_maximum_are_computed():
    assert structure(totals())[0] == {"load_a", "load_b", "load_c", "peak"}


def test_the_sets_of_a_covering_model_are_searched():
    model = tb2lp.Model()
    sets = model.add_variables("set", 6, range(2))
    for one in sets:
        model.add_table([one], [0, 1])
    model.add(tb2lp.SoftAmong(sets[first : first + 3], [1], 1, 3, HARD) for first in range(4))
    assert structure(model)[0] == set()
