"""Rules on few values of wide domains, which are held sparsely."""

import operator
import pickle
import random
import tracemalloc

import pytest

import tb2lp
from tb2lp.algebra import lookups

WIDE = range(5, 205)
RULES = [
    (lambda x: tb2lp.count(x, [5, 7]) <= 1, lambda v: max(0, sum(one in (5, 7) for one in v) - 1)),
    (
        lambda x: sum(3 * (x[0] == at) for at in (5, 6, 6)) <= x[1] - 4,
        lambda v: max(0, 3 * (v[0] == 5) + 6 * (v[0] == 6) - v[1] + 4),
    ),
    (lambda x: tb2lp.any(x[:2] == 6) + (x[2] != 7) <= 1, lambda v: 6 in v[:2] and v[2] != 7),
    (lambda x: tb2lp.lookup(x, {6: 4}, default=2) >= 10, lambda v: max(0, 4 - 2 * v.count(6))),
    (lambda x: tb2lp.all_different(x), lambda v: 3 - len(set(v))),
    (
        lambda x: tb2lp.all_different(one + at for at, one in enumerate(x)),
        lambda v: 3 - len({one + at for at, one in enumerate(v)}),
    ),
    (lambda x: x[0] != x[1], lambda v: v[0] == v[1]),
    (lambda x: abs(x[0] - x[1]) >= 3, lambda v: max(0, 3 - abs(v[0] - v[1]))),
]


@pytest.mark.parametrize(("ours", "plain"), RULES)
def test_a_rule_costs_what_plain_python_says_also_from_a_file_and_a_pickle(ours, plain, tmp_path):
    model, rng = tb2lp.Model(), random.Random(1)
    model.prefer(ours(model.add_array("x", [3], WIDE)), 300)
    model.write(tmp_path / "wide.cfn")
    copies = model, pickle.loads(pickle.dumps(model))
    read = tb2lp.read(tmp_path / "wide.cfn")
    for _ in range(60):
        values = [rng.choice([5, 6, 7, 8, 204]) for _ in range(3)]
        assert (
            {copy.cost(values) for copy in copies}
            == {read.cost([f"v{one}" for one in values])}
            == {300 * plain(values)}
        )
    assert model.solve(fixed=values).cost == 300 * plain(values)


def test_sparse_look_ups_combine_as_their_lists_do():
    rng = random.Random(2)
    for _ in range(200):
        parts = [
            lookups.listing(
                80,
                rng.randint(-1, 1),
                {rng.randrange(80): rng.randint(-2, 2) for _ in range(rng.randrange(14))},
            )
            for _ in range(3)
        ]
        assert list(lookups.added(parts)) == [*map(sum, zip(*parts, strict=True))]
        assert list(lookups.combined(operator.mul, *parts[:2])) == [*map(operator.mul, *parts[:2])]
        assert lookups.extremes(parts[0]) == (min(parts[0]), max(parts[0]))
        assert list(lookups.nonzero(parts[0])) == [(at, one) for at, one in enumerate(parts[0]) if one]


def test_all_different_takes_room_in_proportion_to_the_domain():
    def room(size):
        model = tb2lp.Model()
        x = model.add_variables("x", 3, range(size))
        tracemalloc.start()
        model.require(tb2lp.all_different(x))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert room(2000) < 6 * room(500)
