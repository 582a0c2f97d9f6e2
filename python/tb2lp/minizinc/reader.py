"""Reads a FlatZinc file into a program."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from tb2lp.errors import LimitError, ModelError
from tb2lp.formats import blaming_file
from tb2lp.formats.text import BLANK, read_lines
from tb2lp.minizinc.assembly import NO_SETS, Assembly, FlatModel
from tb2lp.minizinc.floats import Float
from tb2lp.minizinc.json_reader import read_json
from tb2lp.minizinc.tokens import PLAIN, STRETCH, Call, Range, Reals, Tokens, to_set
from tb2lp.translation.domains import Domain
from tb2lp.translation.terms import Term
from tb2lp.util.garbage import collector_paused
from tb2lp.util.stopping import check_stop, stoppable

_NAME = r"[A-Za-z_][0-9A-Z_a-z]*+"  # A class that is spelt out is matched faster than `\w`.
_VALUE = rf"(?:{PLAIN}|\{{[-,0-9]*+\}})"
_ITEMS = r"[-.0-9A-Z_a-z, ]*+"
_ARGUMENT = rf"(?:{_VALUE}|\[{_ITEMS}\])"
_NOTES = rf"""(?: *+:: ?+(?!output_){_NAME}(?:\((?:{_NAME}|"[^"\\\n]*+")\)|))*+ *+"""
_PLAIN_ITEM = re.compile(
    rf"\s*+((?:constraint ({_NAME})\(({_ARGUMENT}(?:, ?+{_ARGUMENT})*+)\){_NOTES}"
    rf"|var ({_VALUE}): ({_NAME}){_NOTES}"
    rf"|array \[(1\.\.\d++)\] of (var )?(int|bool): ({_NAME}){_NOTES}= (\[{_ITEMS}\]));)",
    re.ASCII,
)
_ARGUMENTS = re.compile(r"\[([^\]]*+)\]|(\{[^}]*+\}|[^,]++)")


class _NotPlainError(Exception):
    """An item is to be read by words, which also finds what is wrong with it."""


def read_flatzinc(path: str) -> FlatModel:
    """Return the model in a file of text or JSON, compressed or not. Any failure raises `FormatError`."""
    with blaming_file(path, "read"), Path(path).open("rb") as stream:
        return parse(read_lines(stream))


@collector_paused()
def parse(lines: Iterable[bytes]) -> FlatModel:
    """Return the model in these runs of lines. It heeds a stop."""
    runs = []
    for run in stoppable(lines):
        runs.append((run if run.isascii() else re.sub(BLANK, b" ", run)).decode(errors="replace"))
    text, assembly = "".join(runs), Assembly()
    del runs
    tokens = Tokens(text, assembly.names)
    try:
        with assembly.in_order():
            return read_json(tokens, assembly) if tokens.peek() == "{" else _Reader(tokens, assembly).read()
    except (ModelError, LimitError) as error:
        raise tokens.error(str(error), assembly.place) from None


class _Reader:
    def __init__(self, tokens: Tokens, assembly: Assembly) -> None:
        self._tokens, self._assembly = tokens, assembly
        self._types: dict[str, tuple[str, Domain | None]] = {"bool": ("b", None), "int": ("i", None)}

    def read(self) -> FlatModel:
        tokens = self._tokens
        while True:
            self._plain_items()
            self._assembly.place = tokens.at
            if tokens.skip("constraint"):
                name = tokens.name()
                tokens.expect("(")
                args = tokens.listed(")")
                tokens.annotations()
                self._assembly.constrain(name, args)
            elif tokens.skip("predicate"):
                while tokens.peek() not in (";", ""):
                    tokens.take()
            elif tokens.skip("solve"):
                return self._goal()
            elif not tokens.peek():
                raise tokens.error("the file ends without a solve item")
            else:
                self._declaration()
            tokens.expect(";")

    def _plain_items(self) -> None:
        """Take whole items while they are spelt as flatteners do. Any other is left to be read by words."""
        tokens, assembly = self._tokens, self._assembly
        at = look_at = tokens.at
        with suppress(_NotPlainError):
            while found := _PLAIN_ITEM.match(tokens.text, at, at + STRETCH):
                if at >= look_at:
                    look_at = at + STRETCH // 4
                    check_stop()
                assembly.place = found.start(1)
                if called := found[2]:
                    assembly.constrain(called, self._plain(found[3]))
                elif name := found[5]:
                    kind, domain = self._types.get(found[4]) or self._plain_type(found[4])
                    assembly.define(name, assembly.add_variables(name, kind, domain, None))
                else:
                    axis, given = self._plain(f"{found[6]},{found[10]}")
                    if axis.last != len(given):
                        break
                    assembly.define(found[9], self._values(given, found[8][0], None, bool(found[7])))
                at = found.end()
        if at > tokens.at:
            tokens.seek(at)

    def _plain_type(self, spelt: str) -> tuple[str, Domain | None]:
        if spelt == "float" or (domain := to_set(*self._plain(spelt))) is None:
            raise _NotPlainError
        return self._types.setdefault(spelt, ("i", domain))

    def _plain(self, spelt: str) -> list[Any]:
        """Return the values of plain arguments."""
        value_of = self._assembly.names.__getitem__
        try:
            if "[" not in (spelt := spelt.replace(", ", ",")) and "{" not in spelt:
                return [*map(value_of, spelt.split(","))]
            return [
                value_of(one) if one else [*map(value_of, items.split(","))] if items else []
                for items, one in _ARGUMENTS.findall(spelt)
            ]
        except KeyError:
            raise _NotPlainError from None

    def _declaration(self) -> None:
        tokens, assembly = self._tokens, self._assembly
        size = None
        if tokens.skip("array"):
            tokens.expect("[")
            axes = tokens.listed("]")
            if [*map(type, axes)] != [Range] or axes[0].first != 1:
                raise ModelError("an array's index set is 1..n")
            size = max(0, axes[0].last)
            tokens.expect("of")
        variable = tokens.skip("var")
        kind, domain = self._type(variable)
        tokens.expect(":")
        name, notes = tokens.name(), tokens.annotations()
        if tokens.skip("="):
            given = tokens.expression()
            if size is not None and (type(given) is not list or len(given) != size):
                raise ModelError(f"{name} needs an array of {size} items")
            items = self._values([given] if size is None else given, kind, domain, variable)
        elif variable:
            new = assembly.add_variables(name, kind, domain, size)
            items = [new] if size is None else new
        else:
            raise ModelError(f"the parameter {name} has no value")
        assembly.define(name, items[0] if size is None else items)
        for note in notes:
            if note.name == ("output_var" if size is None else "output_array"):
                assembly.show(name, items, kind, None if size is None else note.axes())

    def _type(self, variable: bool) -> tuple[str, Domain | Reals | None]:
        tokens = self._tokens
        if tokens.peek() in ("bool", "int", "float"):
            return tokens.take()[0], None
        if tokens.skip("set"):
            if variable:
                raise ModelError(NO_SETS)
            tokens.expect("of")
            if tokens.skip("float"):
                return "t", None
            if not tokens.skip("int"):
                self._assembly.typed(tokens.expression(), "s")
            return "s", None
        if isinstance(given := tokens.expression(), Reals):
            return "f", given
        if (domain := to_set(given)) is None:
            raise tokens.unexpected("a declaration, a constraint or a solve item")
        return "i", domain

    def _values(self, given: list[Any], kind: str, domain: Domain | Reals | None, variable: bool) -> Any:
        if domain is None and kind in "ib" and variable:
            return self._assembly.typed(given, kind.upper())
        if domain is None and kind == "i" and {*map(type, given)} == {int}:
            return given
        return [self._value(item, kind, domain, variable) for item in given]

    def _value(self, given: Any, kind: str, domain: Domain | Reals | None, variable: bool) -> Any:
        if not variable and isinstance(given, Term | Float):
            raise ModelError("a parameter cannot take the value of a variable")
        checked = self._assembly.restricted(given, kind, domain)
        return checked if variable or kind == "f" else given

    def _goal(self) -> FlatModel:
        tokens = self._tokens
        notes: list[Call] = tokens.annotations()
        if (goal := tokens.take()) not in ("satisfy", "minimize", "maximize"):
            raise tokens.unexpected("satisfy, minimize or maximize")
        objective = None if goal == "satisfy" else tokens.expression()
        tokens.expect(";")
        if tokens.take():
            raise tokens.unexpected("nothing after the solve item")
        return self._assembly.finish(goal, objective, notes)
