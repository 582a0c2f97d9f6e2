"""Each argument gives the plain list's result for every kind of container, or refuses it clearly."""

import math

import numpy as np
import pandas as pd
import pytest

import tb2lp
from tests.inputs.arguments import ARGUMENTS, DICTS, Ward

pytestmark = pytest.mark.filterwarnings("error")


def is_nested(data):
    return isinstance(data[0], list | tuple)


def as_array(data):
    plain = isinstance(data[0][0] if is_nested(data) else data[0], int | float | str)
    return np.array(data, dtype=None if plain and None not in data else object)


def as_floats(data):
    return np.array(data, dtype=float) if as_array(data).dtype.kind == "i" else as_array(data)


def turned(items):
    return [*items[1:], items[0]]


def by_labels(data, labels):
    """Return a Series or a DataFrame whose rows and columns have all moved."""
    rows = None if labels[0] is None else pd.Index(turned(list(labels[0])), name="label")
    if not is_nested(data):
        return pd.Series(turned(data), index=rows)
    return pd.DataFrame([turned(row) for row in turned(data)], index=rows, columns=turned(labels[1]))


def as_dict(data, labels):
    if not is_nested(data):
        return dict(turned(list(zip(labels[0], data, strict=True))))
    return {label: as_dict(row, labels[1:]) for label, row in zip(labels[0], data, strict=True)}


IN_ORDER = {
    "tuple": tuple,
    "generator": lambda data: (iter(one) if is_nested(data) else one for one in data),
    "array": as_array,
    "array of floats": as_floats,
    "array of objects": lambda data: np.array(data, dtype=object),
    "masked array": lambda data: np.ma.array(as_array(data)),
    "matrix": lambda data: as_array(data).view(np.matrix) if is_nested(data) else data,
    "pandas": lambda data: pd.DataFrame(data) if is_nested(data) else pd.Series(data),
    "nullable": lambda data: (pd.DataFrame(data) if is_nested(data) else pd.Series(data)).convert_dtypes(),
    "one column": lambda data: data if is_nested(data) else pd.Series(data).to_frame("column"),
    "index": lambda data: data if is_nested(data) else pd.Index(data),
    "set": lambda data: {tuple(one) if is_nested(data) else one for one in data},
}
BY_LABEL = {
    "pandas": by_labels,
    "floats": lambda data, labels: by_labels(as_floats(data).tolist(), labels),
    "one column": lambda data, labels: pd.DataFrame(by_labels(data, labels)),
    "stacked": lambda data, labels: by_labels(data, labels).stack() if is_nested(data) else data,
    "dict": as_dict,
}
MUST_WORK = {"tuple", "generator", "array", "array of floats", "array of objects", "masked array"}
REFUSED = object()


def outcome(argument, shape):
    ward = Ward()
    given = shape(argument.data(ward) if callable(argument.data) else argument.data)
    try:
        return argument.use(ward, given)
    except tb2lp.Error as error:
        assert len(str(error)) > 20 and "\n" not in str(error)
        return REFUSED


@pytest.mark.parametrize("name", ARGUMENTS)
def test_data_in_order_is_read_as_the_list_is(name):
    argument = ARGUMENTS[name]
    assert (right := outcome(argument, list)) is not REFUSED
    for kind, shape in IN_ORDER.items():
        if kind == "masked array" and "left" in name:  # NumPy compares it itself, which is warned of.
            continue
        found = outcome(argument, shape)
        may_refuse = kind not in MUST_WORK and (kind != "set" or argument.ordered or "result" in name)
        assert found == right or (found is REFUSED and may_refuse), kind


@pytest.mark.parametrize("name", [name for name, argument in ARGUMENTS.items() if argument.labels])
def test_labelled_data_is_read_by_its_labels_in_any_order(name):
    argument = ARGUMENTS[name]
    right = outcome(argument, list)
    for kind, shape in BY_LABEL.items():
        if argument.labels[0] is not None or kind in ("pandas", "floats"):
            found = outcome(argument, lambda data, shape=shape: shape(data, argument.labels))
            assert found == right or (found is REFUSED and kind not in ("pandas", "floats")), kind


@pytest.mark.parametrize("name", DICTS)
def test_what_takes_a_dict_takes_pandas_by_its_labels_and_nothing_by_its_order(name):
    argument = DICTS[name]
    right = outcome(argument, lambda data: dict(zip(argument.labels[0], data, strict=True)))
    assert right is not REFUSED
    for kind, shape in BY_LABEL.items():
        found = outcome(argument, lambda data, shape=shape: shape(data, argument.labels))
        assert found == right or (found is REFUSED and kind == "stacked"), kind
    for kind, shape in IN_ORDER.items():
        assert outcome(argument, shape) is REFUSED, kind


def with_blank(data, blank):
    return [*data[:-1], with_blank(data[-1], blank) if is_nested(data) else blank]


def masked(data):
    array = np.ma.array(as_array(data))
    array[(-1,) * array.ndim] = np.ma.masked
    return array


@pytest.mark.parametrize("name", ARGUMENTS)
def test_every_blank_is_read_as_none_is(name):
    argument = ARGUMENTS[name]
    right = outcome(argument, lambda data: with_blank(data, None))
    shapes = [] if "left" in name else [masked]
    for blank in (math.nan, np.float32("nan"), pd.NA, pd.NaT, np.datetime64("NaT", "D")):
        shapes.append(lambda data, blank=blank: with_blank(data, blank))
    if argument.labels and argument.labels[0] is not None:
        shapes.append(lambda data: by_labels(with_blank(data, None), argument.labels))
    for shape in shapes:
        found = outcome(argument, shape)
        assert found == right or (found is REFUSED and name == "axis")


@pytest.mark.parametrize(
    "name",
    [name for name, one in ARGUMENTS.items() if one.labels and isinstance((one.labels[0] or [0])[0], str)],
)
@pytest.mark.parametrize("wrong", ["misspelt", "twice"])
def test_a_wrong_label_is_refused(name, wrong):
    argument = ARGUMENTS[name]
    first, *others = argument.labels[0]
    labels = [[first + "x" if wrong == "misspelt" else others[0], *others], *argument.labels[1:]]
    assert outcome(argument, lambda data: by_labels(data, labels)) is REFUSED


JUNK = [None, 1.5, "text", b"xy", object(), {}, [], [[]], {"a": 1}, np.array(2), np.zeros((2, 2, 2)), int]


@pytest.mark.parametrize("name", [*ARGUMENTS, *(f"dict: {name}" for name in DICTS)])
def test_nothing_but_our_own_errors_reaches_the_user(name):
    argument = ARGUMENTS.get(name) or DICTS[name.removeprefix("dict: ")]
    empty = [pd.Series(dtype=float), pd.DataFrame(), pd.DataFrame({"a": [1.5], "b": ["c"]})]
    outcomes = [outcome(argument, lambda _, junk=junk: junk) for junk in (*JUNK, *empty)]
    assert any(one is REFUSED for one in outcomes)
