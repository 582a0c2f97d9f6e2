"""The place of an array that a variable chooses."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from tb2lp.algebra.linear import Linear
from tb2lp.algebra.operands import Clause, Condition, Operand, all_of, any_of, complement
from tb2lp.algebra.simplify import chosen
from tb2lp.errors import ModelError
from tb2lp.inputs.containers import is_container
from tb2lp.variables import Value, Variable


class Element(Operand):
    """Stands for the option at the position of the value of `index`, as `shift[who, day]` does."""

    __slots__ = ("_index", "_options")
    __array_ufunc__ = None

    def __init__(self, index: Variable, options: Sequence[Any]) -> None:
        if any(map(is_container, options)):
            raise ModelError(
                f"beside the variable {index.name}, each other axis needs one label or a variable"
            )
        self._index, self._options = index, options

    def _holds(self, condition: Callable[[Any], Condition]) -> Condition:
        index = self._index
        return all_of(
            any_of((Clause({index: complement(1 << at, index)}), condition(option)))
            for at, option in enumerate(self._options)
        )

    def __eq__(self, other: object) -> Condition:  # type: ignore[override]
        return NotImplemented if other is None else self._holds(lambda option: option == other)

    def __ne__(self, other: object) -> Condition:  # type: ignore[override]
        return NotImplemented if other is None else self._holds(lambda option: option != other)

    __hash__ = object.__hash__

    def isin(self, values: Iterable[Any]) -> Condition:
        given = list(values) if iter(values) is values else values
        return self._holds(lambda option: option.isin(given))

    def _linear(self) -> Linear:
        return chosen(self._index, [option._linear() for option in self._options])

    def _value_in(self, values: Mapping[str, Value]) -> Any:
        option = self._options[self._index.position(values[self._index.name])]
        return values[option.name] if isinstance(option, Variable) else option._value_in(values)

    def __bool__(self) -> bool:
        raise ModelError("this place is not known until the model is solved; read it from result[...]")

    def __repr__(self) -> str:
        return f"<Element chosen by {self._index.name}>"
