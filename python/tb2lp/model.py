"""The front of the library: a network that can be solved, written and shown."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any, BinaryIO, Unpack, cast

from tb2lp import display, formats, search
from tb2lp.algebra.costs import Cost
from tb2lp.algebra.operands import Condition, Summand
from tb2lp.conflict import Conflict
from tb2lp.display.charges import check
from tb2lp.display.violations import Violations
from tb2lp.errors import ModelError
from tb2lp.expressions import rules
from tb2lp.inputs.cells import integer
from tb2lp.inputs.containers import in_order
from tb2lp.network import Network
from tb2lp.options import Assignment, OptionKeywords
from tb2lp.planner.what_if import WhatIf, what_if
from tb2lp.planner.without import without
from tb2lp.result import Result
from tb2lp.variables import Variable
from tb2lp.variables.arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Model(Network):
    """A weighted constraint problem: find the values whose tables and functions cost least.

    With `maximize`, tables are gains and the functions' costs are subtracted from them. A solution must
    be strictly better than `bound`. Costs are exact; with `precision`, tables are rounded to that many
    decimal places and results show as many.
    """

    def require(self, condition: Condition | bool | Iterable[Any], *, name: str | None = None) -> None:
        """Add a hard rule, or one for each condition of a list."""
        rules.add_conditions(self, condition, math.inf, name, "require")

    def prefer(
        self,
        condition: Condition | bool | Iterable[Any],
        weight: Cost | Decimal | Iterable[Any] = 1,
        *,
        name: str | None = None,
        priority: int = 0,
    ) -> None:
        """Add a soft rule, or one for each condition of a list.

        A comparison of sums costs `weight` for each unit that it misses by, and any other condition costs
        `weight` if it is false. Each condition may have a weight of its own. Any cost at one `priority`
        outweighs all those at lower ones.
        """
        rules.add_conditions(self, condition, weight, name, "prefer", priority)

    def add_cost(
        self, amount: Summand | Iterable[Any], *, name: str | None = None, priority: int = 0
    ) -> None:
        """Add a sum, or the total of a list, to the cost. A condition counts 0 or 1."""
        rules.add_cost(self, amount, name, priority)

    def solve(self, **options: Unpack[OptionKeywords]) -> Result:
        """Search for an optimum; `Options` lists the keywords. The model is left as it is."""
        return search.solve(self, **options)

    def cost_at(self, positions: Sequence[int]) -> Cost:
        """Return the objective of tables and linear functions at these value indices."""
        given = [*map(integer, in_order(positions, "the positions"))]
        sizes = [len(variable.domain) for variable in self.variables]
        if len(given) < len(sizes) or not all(
            at is not None and -size <= at < size for at, size in zip(given, sizes, strict=False)
        ):
            raise ModelError("cost_at takes a place in the domain of each variable; cost takes values")
        return super().cost_at(given)  # type: ignore[arg-type]

    def find_conflict(self, *, time_limit: float | None = None, fixed: Assignment | None = None) -> Conflict:
        """Return hard rules that clash, none of them spare; or at the time limit the fewest so far.

        Each value of `fixed` counts as one more rule.
        """
        return search.find_conflict(self, time_limit, fixed=fixed)

    def what_if(
        self,
        result: Assignment,
        condition: Condition | Iterable[Any],
        time_limit: float | None = 5,
        max_changes: int | None = None,
        **options: Any,
    ) -> WhatIf:
        """Return the best solution in which `condition` holds, and of those the nearest to `result`.

        If there is none, return the hard rules that forbid it. `options` are those of `solve`. Under a time
        limit, a large model is first searched only near the cells that must change, which may take all of it.
        """
        return what_if(
            self, result, condition, max_changes, cast("OptionKeywords", options | {"time_limit": time_limit})
        )

    def without(self, *names: str | Iterable[str]) -> Model:
        """Return a new model on the same variables, less the rules of these names."""
        return without(self, names)

    def violations(self, assignment: Assignment) -> Violations:
        """Return each breach of a rule, the gravest first. Of a partial assignment, the sure ones."""
        positions, paid, misplaced = check(self, assignment)
        return Violations.of(paid, positions.count(None) - len(misplaced))

    def report(
        self,
        result: Assignment,
        array: Array | str | None,
        path: str | os.PathLike[str],
        *,
        blank: Any = None,
    ) -> None:
        """Write an array's values and their violations as .xlsx or .html, or the values alone as .csv.

        The array may be given by its name, or as None for the largest. The value `blank` gets no colour.
        The file is replaced in one step. In CSV, text that a spreadsheet would take for a formula gets an
        apostrophe first, which `read_assignment` takes off.
        """
        from tb2lp.planner.reports import write_report

        write_report(self, result, array, path, blank)

    def read_assignment(
        self,
        array: Array | str | None,
        path: str | os.PathLike[str],
        *,
        blank: Any = None,
        sheet: str | None = None,
        encoding: str | None = None,
    ) -> dict[Variable, Any]:
        """Return the values in the array's grid in an .xlsx or .csv file.

        An empty cell has the value `blank`, or else none.
        """
        from tb2lp.planner.reports import read_assignment

        return read_assignment(self, array, path, blank, sheet, encoding)

    def explain(self, result: Assignment) -> str:
        """Return what a result or any assignment pays for, the largest costs first, and a search's LPs."""
        return display.explain(self, result)

    def draw(
        self,
        result: Assignment,
        array: Array,
        path: str | os.PathLike[str] | None = None,
        *,
        blank: Any = None,
    ) -> Figure:
        """Return a matplotlib picture of an array's values with their violations, and save it to any `path`.

        The cells with the value `blank`, such as a day off, are left empty.
        """
        from tb2lp.display.picture import draw

        return draw(self, result, array, path, blank)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the model as .cfn or .wcsp, or as an integer program in .lp or .mps, by the extension."""
        formats.write(self, path)

    def __str__(self) -> str:
        return display.model_text(self)

    def _repr_html_(self) -> str:
        return display.model_html(self)


def read(
    path: str | os.PathLike[str] | BinaryIO,
    format: str | None = None,
    *,
    precision: int | None = None,
    encoding: str | None = None,
    on_warning: Callable[[str], object] | None = None,
) -> Model:
    """Return the model in a .wcsp or .cfn file, or in a binary stream; either may be compressed.

    `format` is "wcsp" or "cfn". By default the extension tells, and failing that the content does.
    `precision` cuts the costs of a .cfn file to fewer decimal places. `encoding` names the code page of a
    file that is not Unicode; without it Windows-1252 is assumed, and `on_warning` is told so.
    Any failure raises `FormatError`.
    """
    model = Model()
    vars(model).update(vars(formats.read_network(path, format, precision, encoding, on_warning)))
    return model
