"""The variables of a .cfn file, and the parameters of its functions."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache

from tb2lp.errors import Error, FormatError
from tb2lp.formats.cfn.syntax import Group, Node, Word, as_group, as_word, describe, keyed
from tb2lp.formats.fields import Problem, Scope
from tb2lp.formats.lookup import on_line
from tb2lp.formats.names import from_word, shown
from tb2lp.formats.numbers import parse_integer
from tb2lp.network import Network
from tb2lp.variables import Variable

_NUMBER = re.compile(rb"[-+]?[0-9.]+")


class Variables:
    """Adds the variables of a file to `model`, and finds them by name or by index."""

    def __init__(self, model: Network) -> None:
        self._model = model
        self.by_word = cache(self._look_up)

    def read(self, entries: Iterable[Node]) -> None:
        """Add a variable for each domain, which a name may precede."""
        nodes = iter(entries)
        for node in nodes:
            try:
                if isinstance(node, Group) or (_NUMBER.fullmatch(node.text) and not node.key):
                    self._add(f"x{len(self._model.variables)}", node)
                elif _NUMBER.fullmatch(node.text):
                    raise FormatError(
                        f"the variable name {describe(node)} would read as an index; add a letter"
                    )
                elif (domain := next(nodes, None)) is None:
                    raise FormatError(f"the variable {describe(node)} has no domain")
                else:
                    self._add(from_word(node.text), domain)
            except Error as error:
                raise on_line(error, node.line) from None

    def find(self, word: Word) -> Variable:
        """Return the variable that `word` names or numbers."""
        try:
            return self.by_word(word.text)
        except FormatError as error:
            raise on_line(error, word.line) from None

    def _look_up(self, word: bytes) -> Variable:
        variables = self._model.variables
        if not word.removesuffix(b".0").isdigit():
            try:
                return self._model.variable(from_word(word))
            except Error:
                raise FormatError(f"there is no variable named {shown(word)}") from None
        index = parse_integer(word)
        if index is None or index >= len(variables):
            raise FormatError(f"the variable index {shown(word)} is outside 0..{len(variables) - 1}")
        return variables[index]

    def _add(self, name: str, domain: Node) -> None:
        if isinstance(domain, Word):
            size = parse_integer(domain.text)
            if size is None:
                cause = f"expected a size or a list of values for {name!r}, but found {describe(domain)}"
                raise FormatError(cause, line=domain.line)
            self._model.add_variable(name, range(abs(size)), interval=size < 0)
            return
        words = [as_word(node, f"a value name of {name!r}").text for node in domain.nodes()]
        if number := next((word for word in words if word.removesuffix(b".0").isdigit()), None):
            raise FormatError(
                f"the value name {shown(number)} of {name!r} would read as an index; "
                "give the domain's size, or start each name with a letter"
            )
        self._model.add_variable(name, range(len(words)), labels=map(from_word, words))


class CfnSource:
    """The parameters of a function as .cfn has them: by key in any order, or in order without keys."""

    def __init__(
        self, params: Group, keys: Sequence[str], problem: Problem, scope: Scope, variables: Variables
    ) -> None:
        self.problem = problem
        self.scope = scope
        self._variables = variables
        self._line = params.line
        self._pending: list[list[Node]] = []
        """For each group that is being read, the nodes left in it, the next one last."""
        nodes = params.nodes()
        starts_with_key = (
            bool(nodes) and isinstance(nodes[0], Word) and nodes[0].text.decode("latin-1") in keys
        )
        if len(nodes) == len(keys) and not starts_with_key:
            self._by_key = dict(zip(keys, nodes, strict=True))
        elif starts_with_key or len(nodes) == 2 * len(keys):
            self._by_key = keyed(nodes, keys, "params")
        else:
            raise FormatError(f"params must be: {', '.join(keys) or 'empty'}", line=params.line)
        if missing := [key for key in keys if key not in self._by_key]:
            raise FormatError(f"params lacks the key {missing[0]!r}", line=params.line)

    def node(self, key: str) -> Node:
        """Return the parameter `key` as it stands."""
        return self._by_key[key]

    @contextmanager
    def field(self, key: str) -> Iterator[None]:
        """Step to the parameter `key`."""
        self._pending = [[self._by_key[key]]]
        try:
            yield
        except FormatError as error:
            raise on_line(error, self._line) from None

    def word(self, what: str) -> bytes:
        return as_word(self._take(what), what).text

    def variable(self, what: str) -> Variable:
        return self._variables.find(as_word(self._take(what), what))

    def items(self, what: str, count: int | None) -> Iterator[object]:
        with self.row(what):
            left = self._pending[-1]
            if count is not None and len(left) != count:
                raise FormatError(f"{what} needs an item for each of {count} variables, but has {len(left)}")
            while left:
                yield None

    @contextmanager
    def row(self, what: str) -> Iterator[None]:
        self._pending.append(list(reversed(as_group(self._take(what), what).nodes())))
        yield
        if left := self._pending.pop():
            raise FormatError(f"{what} has an item too many: {describe(left[-1])}", line=left[-1].line)

    def _take(self, what: str) -> Node:
        if not self._pending[-1]:
            raise FormatError(f"an entry ends before its {what}")
        node = self._pending[-1].pop()
        self._line = node.line
        return node
