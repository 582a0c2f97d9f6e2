"""The API reference keeps up with the package."""

import dataclasses
import inspect
import re

import pytest

import tb2lp
from tb2lp.options import TECHNIQUES
from tb2lp.result import ConjunctionReport, EngineReport
from tests.docs.pages import ROOT

REFERENCE = (ROOT / "docs" / "api.md").read_text()
MADE_BY_THE_LIBRARY = {
    "Array",
    "Condition",
    "Conflict",
    "Sum",
    "CheckReport",
    "Conjunction",
    "Expression",
    "LinearForm",
    "Table",
    "Variable",
    "Violation",
    "WhatIf",
}
RECORDS = [tb2lp.Result, tb2lp.Statistics, tb2lp.Solution, tb2lp.Progress, ConjunctionReport, EngineReport]


def section(title):
    return re.search(rf"^#+ {title}\n(.*?)(?=^#|\Z)", REFERENCE, re.MULTILINE | re.DOTALL)[1]


def signature(name, function):
    """Return a signature as the reference writes it: no annotations, and defaults in double quotes."""
    parameters = [
        parameter.replace(
            annotation=parameter.empty,
            default={} if repr(parameter.default) == "<factory>" else parameter.default,
        )
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    return f"`{name}{inspect.Signature(parameters)}`".replace("'", '"')


def test_every_public_name_is_listed():
    assert [name for name in tb2lp.__all__ if not re.search(rf"`{name}[`(]", REFERENCE)] == []


def test_every_signature_is_the_real_one():
    records = {record.__name__ for record in [*RECORDS, tb2lp.Options]}
    public = {name: getattr(tb2lp, name) for name in set(tb2lp.__all__) - MADE_BY_THE_LIBRARY - records}
    calls = {name: call for name, call in public.items() if not name.endswith("Error")}
    calls |= {
        name: call for name, call in inspect.getmembers(tb2lp.Model, callable) if not name.startswith("_")
    }
    assert [text for name, call in calls.items() if (text := signature(name, call)) not in REFERENCE] == []


def test_every_keyword_of_solve_has_a_row_with_its_default():
    defaults = dataclasses.asdict(tb2lp.Options())
    rows = dict(re.findall(r"^\| `(\w+)` \| `(.*?)` \|", section("Options"), re.MULTILINE))
    assert rows == {name: repr(default).replace("'", '"') for name, default in defaults.items()}
    assert [name for name in TECHNIQUES if f'`"{name}"`' not in section("Options")] == []


@pytest.mark.parametrize("record", RECORDS)
def test_every_field_of_a_record_is_listed(record):
    text = section(record.__name__)
    assert [field.name for field in dataclasses.fields(record) if f"`{field.name}`" not in text] == []
