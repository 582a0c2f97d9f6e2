"""The values that users give to a variable, or to each place of an array."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from tb2lp import limits
from tb2lp.errors import LimitError, ModelError
from tb2lp.inputs.cells import described, integer, is_spelt
from tb2lp.inputs.containers import Labelled, in_order, is_container, is_set, labelled, members
from tb2lp.util.origins import warn
from tb2lp.variables import Value, to_value
from tb2lp.variables.axes import Axis


class Domain(NamedTuple):
    """The fields of a `Variable` that its values decide."""

    values: Sequence[Value]
    objects: tuple[Any, ...] | None = None
    kin: frozenset[Value] = frozenset()


def to_domain(values: Any, name: str, interval: bool = False) -> Domain:
    """Return the checked domain of the variable `name`, in the order given. That of a set is sorted."""
    what = f"variable {name!r}"
    if not is_container(values):
        raise ModelError(
            f"{what}: a domain is a list or a range of values, such as range(3), not {described(values)}"
        )
    if interval and not (isinstance(values, range) and values.start == 0 and values.step == 1):
        raise ModelError(f"{what}: the domain of an interval variable is range(size)")
    most = limits.MAX_INTERVAL if interval else limits.MAX_DOMAIN
    if isinstance(values, range):
        _check_size(values, most, what)
        return Domain(values)
    listed = values if isinstance(values, Mapping) else members(values, what)
    given = [*itertools.islice(listed.squeezed() if isinstance(listed, Labelled) else listed, most + 1)]
    objects = {to_value(one, f"{what}: a value"): one for one in given}
    _check_size(given, most, what)
    if len(objects) < len(given):
        raise ModelError(f"{what}: the domain repeats a value")
    if len(set(map(type, objects))) > 1:
        raise ModelError(f"{what}: the domain mixes integers and strings")
    domain = tuple(sorted(objects) if is_set(values) else objects)
    if isinstance(domain[0], str) and any(map(is_spelt, given)):
        return Domain(domain, tuple(map(objects.__getitem__, domain)))
    return Domain(domain)


def _check_size(values: Sequence[Any], most: int, what: str) -> None:
    if not values:
        raise ModelError(f"{what}: the domain is empty")
    if values[most:]:
        raise LimitError(f"{what}: the domain has more than {most} values")


def to_domains(given: Any, axes: Sequence[Axis], name: str) -> list[Domain]:
    """Return the domain of each place, or just one if they all share it. Equal domains are one object."""
    if callable(given) and not (is_container(given) or isinstance(given, type)):
        labels = itertools.product(*(axis.labels for axis in axes))
        own = [to_domain(given(*place), f"{name}{[*place]}") for place in labels]
    else:
        own = _by_place(given, axes, name, ())
    kinds = {id(one): one for one in own}
    alike = {one.values: one for one in kinds.values()}
    if len(alike) == 1:
        return own[:1]
    kin = frozenset(value for values in alike for value in values)
    shared = {values: one._replace(kin=kin) for values, one in alike.items()}
    by_identity = {key: shared[one.values] for key, one in kinds.items()}
    return [by_identity[id(one)] for one in own]


def _by_place(given: Any, axes: Sequence[Axis], name: str, place: tuple[Any, ...]) -> list[Domain]:
    size, what = math.prod(len(axis.labels) for axis in axes), f"the domains of {name!r}"
    table = labelled(given)
    if table is not None and len(axes) > 1 and all(_spans_axes(key, axes) for key in table.keys):
        table = table.nested()
    if table is None and is_container(given) and not isinstance(given, range | set | frozenset):
        given = [*itertools.islice(members(given, what), limits.MAX_VARIABLES + 1)]
    if not (axes and _holds_domains(given, table, axes)):
        if table is not None and table.kind == "dict" and table.items and all(map(_is_list, table.items)):
            warn(f"{what}: the dict's keys are no labels, so they are the domain; list(...) says that too")
        return [to_domain(given, f"{name}{[*place]}" if place else name)] * (max(1, size) if place else 1)
    first, *others = axes
    if table is None:
        if len(items := in_order(given, what)) != len(first.labels):
            raise ModelError(f"{what} must be a list of {len(first.labels)}, not of {len(items)}")
    elif others and not table.numbered and all(first.find(key) is None for key in table.keys):
        items = [given] * len(first.labels)
    else:
        items = list(first.arranged(table, what))
    parts = zip(first.labels, items, strict=True)
    return [one for label, item in parts for one in _by_place(item, others, name, (*place, label))]


def _spans_axes(key: Any, axes: Sequence[Axis]) -> bool:
    return type(key) is tuple and len(key) > 1 and all(axis.find(key) is None for axis in axes)


def _is_list(item: Any) -> bool:
    """Return whether `item` looks like a domain, and unlike a value."""
    return (
        is_container(item)
        and not isinstance(item, Mapping | tuple)
        and all(isinstance(one, str) or integer(one) is not None for one in item)
    )


def _holds_domains(given: Any, table: Labelled | None, axes: Sequence[Axis]) -> bool:
    """A dict's keys can be a domain, and so can tuples, and the one column of a DataFrame."""
    if table is None:
        return type(given) is list and any(is_container(one) and not isinstance(one, tuple) for one in given)
    items = table.items if table.kind == "dict" else table.squeezed().items
    if not items or not all(map(is_container, items)):
        return False
    if table.kind != "dict":
        return not all(isinstance(one, tuple) for one in items)
    if all(type(key) is int for key in table.keys):  # Such as the hours of numbered shifts.
        is_axis = any({*table.keys} == {*axis.labels} for axis in axes)
        return is_axis and all(_is_domain(one) and not isinstance(one, tuple) for one in items)
    return all(map(_is_domain, items)) and any(
        axis.find(key) is not None for axis in axes for key in table.keys
    )


def _is_domain(item: Any) -> bool:
    if isinstance(item, Mapping | Labelled):
        return all(map(_is_domain, item.values() if isinstance(item, Mapping) else item))
    return is_container(item) and all(
        isinstance(one, str) or integer(one) is not None or is_spelt(one) or _is_domain(one) for one in item
    )
