"""FlatZinc in the JSON syntax."""

import gzip
import json
from pathlib import Path

import pytest

DOCUMENT = {
    "variables": {
        "x": {"type": "int", "domain": [[1, 1], [3, 4], [7, 7]]},
        "y": {"type": "int", "domain": [[0, 9]]},
        "p": {"type": "bool"},
        "same": {"type": "int", "domain": [[2, 9]], "rhs": "y"},
        "f": {"type": "float", "domain": [[0, 9.5]], "introduced": True, "defined": True},
        "gain": {"type": "float"},
    },
    "arrays": {"both": {"a": ["x", "y", 5]}, "flags": {"a": ["p", True]}, "reals": {"a": ["f", 0.5]}},
    "constraints": [
        {
            "id": "fzn_all_different_int",
            "args": ["both"],
            "ann": [{"id": "mzn_path", "args": [{"string": 'a"b'}]}],
        },
        {"id": "set_in_reif", "args": ["x", {"set": [[4, 4], [1, 3]]}, "p"], "defines": "p"},
        {"id": "bool_clause", "args": [["p"], []]},
        {"id": "int_lin_le", "args": [[1, 1], ["x", "y"], 6]},
        {"id": "int2float", "args": ["x", "f"]},
        {"id": "float_times", "args": ["f", 7.5, "gain"]},
    ],
    "output": ["gain", "p", "both", "flags", "reals"],
    "solve": {
        "method": "maximize",
        "objective": "gain",
        "ann": [{"id": "int_search", "args": ["both", "first_fail", "indomain_max", "complete"]}],
    },
    "version": "1.0",
}
BEST = """gain = 30.0;
p = true;
both = array1d(1..3, [4, 2, 5]);
flags = array1d(1..2, [true, true]);
reals = array1d(1..2, [4.0, 0.5]);
----------
==========
"""
TEXT = json.dumps(DOCUMENT, indent=1)


@pytest.mark.parametrize("name", ["m.fzn.json", "M.FZN.JSON", "m.fzn.json.gz", "m.fzn"])
@pytest.mark.parametrize("layout", [{"indent": 2}, {"sort_keys": True, "separators": (",", ":")}])
def test_it_is_solved_whatever_its_name_layout_and_order(command, name, layout):
    content = json.dumps(DOCUMENT, **layout).encode()
    Path(name).write_bytes(gzip.compress(content) if name.endswith("gz") else content)
    outcome = command(name, "-f")
    assert (outcome.status, outcome.out, outcome.err) == (0, BEST, "")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"bool_clause"', '"bool_claus"', "did you mean bool_clause?"),
        ('"type": "bool"', '"type": "set of int"', "no set variables"),
        ('"type": "bool"', '"kind": "bool"', 'needs a string as its "type"'),
        ('"type": "bool"', '"type": "float"', None),
        ('"y": {', '"x": {', None),
        ('"method": "maximize"', '"method": "best"', "satisfy, minimize or maximize, not 'best'"),
        ('"version": "1.0"', '"version" "1.0"', "expected ':'"),
        ('"version": "1.0"', f'"version": {"[" * 5000}', "nested more than"),
    ],
    ids=lambda text: str(text)[:24],
)
def test_an_error_says_where_and_why(command, old, new, cause):
    Path("m.fzn.json").write_text(TEXT.replace(old, new))
    outcome = command("m.fzn.json")
    assert (outcome.status, outcome.out) == (2, "")
    line = int(outcome.err.split(":")[1])
    assert cause is None or (
        cause in outcome.err and 0 <= TEXT[: TEXT.index(old)].count("\n") + 1 - line <= 1
    )


def test_any_value_in_any_place_is_solved_or_refused_with_a_line(command):
    def edits(node):
        yield from (None, True, 3, 0.5, "x", "gain", "both", "nobody", [], [[]], [[2, 1]], {}, {"set": 1})
        for key in range(len(node)) if isinstance(node, list) else node if isinstance(node, dict) else ():
            for inner in edits(node[key]):
                (edited := node.copy())[key] = inner
                yield edited

    statuses = set()
    for edited in list(edits(DOCUMENT))[::3]:
        Path("m.fzn.json").write_text(json.dumps(edited))
        outcome = command("m.fzn.json", "-n", 1)
        assert outcome.status == 0 or outcome.err.startswith("m.fzn.json:1: "), edited
        statuses.add(outcome.status)
    assert statuses == {0, 2}
