"""Python's and, or and chains cannot drop half a rule in silence."""

import warnings

import pytest

import tb2lp

LOSING = [
    "(x == y) or (x == z)",
    "x != y != z",
    "x != y and y != z",
    "x == y or x.isin([1])",
    "(x == y and x == z) or y.isin([1])",
    "(x != y or y != z) and z.isin([1])",
    "[one != y and one != z for one in [x]]",
    "(lambda a: a == y or\n a == z)(x)",
    "not x != y or z == 1",
    "x or y",
    "not x",
    "sum(5 for one in [x, y] if one)",
]
HARMLESS = [
    "x in [y, z]",
    "x in [y, z] or y not in (x, z)",
    "[y, x].index(x) and [x, y] == [x, z]",
    "[a != b for a in (x, y) for b in (x, y) if a != b]",
    "[a for a in (x, y, z) if a != y and a != z]",
    "[a for a in (x, y, z) if a == y or a == z]",
    "1 if x == y else 2",
]


def run(line):
    model = tb2lp.Model()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        eval(line, dict(zip("xyz", model.add_variables("x", 3, range(3)), strict=True)))
    return {warning.filename for warning in caught}


@pytest.mark.parametrize("line", LOSING)
def test_a_lost_condition_is_warned_of_at_its_line(line):
    assert run(line) == {"<string>"}


@pytest.mark.parametrize("line", HARMLESS)
def test_a_question_of_identity_stays_silent(line):
    assert not run(line)
