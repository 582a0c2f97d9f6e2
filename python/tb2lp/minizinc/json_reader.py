"""Reads FlatZinc in the JSON syntax, which MiniZinc writes from 2.8 on. Its keys may come in any order."""

from __future__ import annotations

import json
from decimal import Decimal
from typing import Any

from tb2lp import limits
from tb2lp.errors import ModelError
from tb2lp.minizinc.assembly import NO_SETS, Assembly, FlatModel
from tb2lp.minizinc.floats import Float
from tb2lp.minizinc.tokens import Call, Range, Reals, Tokens
from tb2lp.translation.domains import Domain
from tb2lp.util.stopping import stoppable

_KINDS = {"int": "i", "bool": "b", "float": "f"}
_TYPES: dict[type, str] = {dict: "an object", list: "a list", str: "a string"}
_WORDS = {"true": True, "false": False, "null": None}

_PLACE = None
"""The key under which each object holds its place in the text."""


def read_json(tokens: Tokens, assembly: Assembly) -> FlatModel:
    """Return the model whose words begin with a brace."""
    document = _value(tokens, 0)
    if tokens.take():
        raise tokens.unexpected("nothing after the closing brace")
    return _Document(assembly).read(document)


def _value(tokens: Tokens, depth: int) -> Any:
    place, word = tokens.at, tokens.take()
    if word[:1] == '"':
        return _string(tokens, word)
    if word not in ("[", "{"):
        return _WORDS[word] if word in _WORDS else tokens.number(word)
    if depth > limits.MAX_NESTING:
        raise tokens.error(f"brackets are nested more than {limits.MAX_NESTING} deep")
    if word == "[":
        return tokens.listed("]", depth, lambda inner: _value(tokens, inner))
    members: dict[Any, Any] = {_PLACE: place}
    while not tokens.skip("}"):
        if len(members) > 1:
            tokens.expect(",")
        if (key := _string(tokens, tokens.take())) in members:
            raise tokens.error(f"{key} is declared twice")
        tokens.expect(":")
        members[key] = _value(tokens, depth + 1)
    return members


def _string(tokens: Tokens, word: str) -> str:
    if len(word) < 2 or not word[0] == word[-1] == '"':
        raise tokens.unexpected("a string")
    try:
        return str(json.loads(word)) if "\\" in word else word[1:-1]
    except ValueError:
        raise tokens.unexpected("a string") from None


class _Document:
    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        self._kinds: dict[str, str] = {}

    def read(self, document: dict[Any, Any]) -> FlatModel:
        assembly = self._assembly
        variables, arrays = (self._members(document, key) for key in ("variables", "arrays"))
        for name, fields in stoppable(sorted(variables.items(), key=lambda item: "rhs" in item[1])):
            self._variable(name, fields)
        for name, fields in arrays.items():
            assembly.define(name, self._expression(self._field(fields, "a", list)))
        for fields in self._field(document, "constraints", list, []):
            name, args = self._field(fields, "id", str), self._field(fields, "args", list)
            assembly.constrain(name, self._expression(args))
        for name in self._field(document, "output", list, []):
            if type(name) is not str or name not in assembly.names:
                raise ModelError(f"the output {str(name)[:40]} is not declared")
            if name in arrays:
                self._show_array(name, arrays[name])
            else:
                assembly.show(name, [assembly.names[name]], self._kinds[name], None)
        solve = self._field(document, "solve", dict)
        if (goal := self._field(solve, "method", str)) not in ("satisfy", "minimize", "maximize"):
            raise ModelError(f"the method is satisfy, minimize or maximize, not {goal[:40]!r}")
        return assembly.finish(goal, self._expression(solve.get("objective")), self._notes(solve))

    def _field(self, fields: Any, key: str, kind: type, default: Any = None) -> Any:
        """Return a member of an object, which is from now on the place to blame."""
        if type(fields) is not dict:
            raise ModelError(f'expected an object with "{key}"')
        self._assembly.place = fields[_PLACE]
        if type(value := fields.get(key, default)) is not kind:
            raise ModelError(f'this object of FlatZinc needs {_TYPES[kind]} as its "{key}"')
        return value

    def _members(self, document: dict[Any, Any], key: str) -> dict[str, dict[Any, Any]]:
        members = self._field(document, key, dict, {})
        return {name: self._field(members, name, dict) for name in stoppable(members) if name is not _PLACE}

    def _variable(self, name: str, fields: dict[Any, Any]) -> None:
        assembly, spelt = self._assembly, self._field(fields, "type", str)
        if (kind := _KINDS.get(spelt)) is None:
            raise ModelError(
                NO_SETS if spelt == "set of int" else f"{name} has the unknown type {spelt[:40]!r}"
            )
        domain = None if kind == "b" or "domain" not in fields else _set(fields["domain"], real=kind == "f")
        if kind == "i" and isinstance(domain, Reals):
            raise ModelError(f"{name} is an integer, so its domain takes no floats")
        self._kinds[name] = kind
        if "rhs" in fields:
            assembly.define(name, assembly.restricted(self._expression(fields["rhs"]), kind, domain))
        else:
            assembly.define(name, assembly.add_variables(name, kind, domain, None))

    def _show_array(self, name: str, fields: dict[Any, Any]) -> None:
        """The file does not give an array's type, and seldom its axes."""
        items = self._assembly.names[name]
        spelt = next((note for note in self._notes(fields) if note.name == "output_array"), None)
        if any(isinstance(item, Float | Decimal) for item in items):
            kind = "f"
        else:
            kinds = {self._kinds.get(one) if type(one) is str else type(one) for one in fields["a"]}
            kind = "b" if kinds <= {"b", bool} else "i"
        self._assembly.show(name, items, kind, spelt.axes() if spelt else [Range(1, len(items))])

    def _notes(self, fields: dict[Any, Any]) -> list[Call]:
        notes = self._expression(self._field(fields, "ann", list, []))
        return [note for note in notes if isinstance(note, Call)]

    def _expression(self, value: Any) -> Any:
        """Return what the text syntax would give."""
        if type(value) is str:
            return self._assembly.names[value] if value in self._assembly.names else Call(value, [])
        if type(value) is list:
            return [*map(self._expression, stoppable(value))]
        if type(value) is not dict:
            return value
        if "set" in value:
            return _set(value["set"], real=False)
        if "string" in value:
            return '"'
        place = self._assembly.place
        call = Call(self._field(value, "id", str), self._expression(self._field(value, "args", list, [])))
        self._assembly.place = place
        return call


def _set(ranges: Any, *, real: bool) -> Domain | Reals:
    if type(ranges) is not list or any(
        type(ends) is not list or len(ends) != 2 or not {*map(type, ends)} <= {int, Decimal}
        for ends in ranges
    ):
        raise ModelError("a set is a list of pairs of numbers")
    if real or any(type(end) is Decimal for ends in ranges for end in ends):
        return Reals([(Decimal(low), Decimal(high)) for low, high in ranges])
    return Domain.union(Domain.between(*ends) for ends in ranges)
