import itertools
import json
import math

import pytest

from benchmarks import BenchmarkError
from benchmarks.instances import DATA, TIERS, load
from benchmarks.public import csplib, nonograms, nurses
from benchmarks.runs import Instance

NURSE = {
    "id": "A",
    "maxShifts": [9, 2],
    "minTotalMinutes": 1000,
    "maxTotalMinutes": 2400,
    "minConsecutiveShifts": 2,
    "maxConsecutiveShifts": 3,
    "minConsecutiveDaysOff": 2,
    "maxWeekends": 1,
    "daysOff": [2],
    "onRequests": [{"day": 0, "shift": "E", "weight": 2}],
    "offRequests": [{"day": 1, "shift": "E", "weight": 3}],
}


def roster(days, lengths, nurse):
    shifts = [
        {"id": name, "length": length, "forbiddenFollowingShifts": banned}
        for name, banned, length in zip("EL", (None, ["E"]), lengths, strict=False)
    ]
    covers = [
        [{"requirement": day % 2, "weightIfUnder": 100, "weightIfOver": 1}] * len(shifts)
        for day in range(days)
    ]
    return json.dumps({"nDays": days, "shifts": shifts, "staffs": [nurse], "covers": covers})


def roster_cost(row, lengths, nurse):
    """The benchmark's rules, stated on a whole row."""
    runs = [(works, len(list(run))) for works, run in itertools.groupby(row, bool)]
    if (
        any(works and length > nurse["maxConsecutiveShifts"] for works, length in runs)
        or any(n < nurse["minConsecutiveShifts" if w else "minConsecutiveDaysOff"] for w, n in runs[1:-1])
        or (2, 1) in itertools.pairwise(row)
        or any(row[day] for day in nurse["daysOff"])
        or any(row.count(shift) > most for shift, most in enumerate(nurse["maxShifts"], 1))
        or sum(any(row[day : day + 2]) for day in range(5, len(row), 7)) > nurse["maxWeekends"]
        or not nurse["minTotalMinutes"] <= sum(lengths[s - 1] for s in row if s) <= nurse["maxTotalMinutes"]
    ):
        return math.inf
    cover = sum(100 * (len(lengths) - bool(s)) if day % 2 else bool(s) for day, s in enumerate(row))
    return cover + 2 * (row[0] != 1) + 3 * (row[1] == 1)


@pytest.mark.parametrize(
    ("days", "lengths", "changes"),
    [(7, [480, 600], {}), (14, [480], {"maxShifts": [14], "maxTotalMinutes": 3400})],
)
def test_a_roster_costs_what_the_rules_say(days, lengths, changes):
    nurse = NURSE | changes
    model = nurses.parse(roster(days, lengths, nurse))
    rows = list(itertools.product(range(len(lengths) + 1), repeat=days))[:: 1 if days == 7 else 7]
    expected = [roster_cost(row, lengths, nurse) for row in rows]
    assert [model.cost_at([*row, *map(bool, row)]) for row in rows] == expected
    assert model.cost_at([*rows[expected.index(min(expected))], *[0] * days]) == math.inf
    assert min(expected) < math.inf


def test_car_sequencing_sums_the_excess_and_keeps_the_demand():
    model = csplib.parse("4 2 2\n1 1\n2 3\n0 3 1 1\n1 1 0 0\n")
    assert model.cost([0, 1, 0, 0]) == 1 + 2
    assert model.cost([0, 0, 0, 1]) == 2 + 3
    assert model.cost([0, 1, 0, 1]) == math.inf


def test_only_the_picture_is_free_in_a_nonogram():
    model = nonograms.parse(
        "X = 3; Y = 2;\nrows = [|1, 0, 1\n |1, -1, -1\n |];\ncols = [|1, 1, -1\n |0, -1, -1\n |1, -1, -1 |];"
    )
    costs = {cells: model.cost(cells) for cells in itertools.product((0, 1), repeat=6)}
    assert [cells for cells, cost in costs.items() if cost == 0] == [(1, 0, 1, 1, 0, 0)]
    assert costs[1, 0, 1, 0, 0, 0] == 2


def test_a_missing_or_broken_file_is_refused_by_its_path(tmp_path):
    with pytest.raises(BenchmarkError, match=r"non_x\.dzn.*--data"):
        load(Instance("nonogram x"), tmp_path)
    (tmp_path / "nonogram").mkdir()
    (tmp_path / "nonogram" / "non_x.dzn").write_text("rows = [|1|];")
    with pytest.raises(BenchmarkError, match=r"non_x\.dzn.*cols"):
        load(Instance("nonogram x"), tmp_path)


@pytest.mark.skipif(not DATA.exists(), reason="no public data")
def test_the_public_tier_loads_with_its_published_sizes():
    sizes = {member: len(load(Instance(member)).variables) for member in TIERS["public"]}
    assert [sizes[f"nurses {number}"] for number in (1, 2, 3)] == [2 * 14 * staff for staff in (8, 14, 20)]
    assert [size for member, size in sizes.items() if member.startswith("csplib")] == [100] * 9
    assert sizes["nonogram fast_1"] == 50 * 50
