"""States a file's constraints once all are known, so that a named truth is its condition from the start."""

from __future__ import annotations

from collections.abc import Callable, Container
from typing import Any, TypeAlias

from tb2lp.errors import LimitError, ModelError
from tb2lp.minizinc.predicates import Predicate
from tb2lp.translation.program import Program
from tb2lp.translation.terms import Term, Unknown, briskly
from tb2lp.util.stopping import check_stop, stoppable

Statement: TypeAlias = tuple[str, Predicate, list[Any], Any]
"""A constraint's name, its predicate, its arguments and its place."""

_PER_CHECK = 16


class Statements:
    """Collects constraints in `waiting`. It tells `blame` the place of one that it cannot state.

    Most variables of a flat model only name a condition. Presolve would find that too, but only after an
    equation had been made for each, and all terms had been made twice.
    """

    def __init__(self, program: Program, blame: Callable[[Any], None]) -> None:
        self.waiting: list[Statement] = []
        self._program, self._blame = program, blame
        self._images: dict[Term, Term | None] = {}
        """The term of each variable that names a truth; None until that is made."""

    def state(self, kept: Container[Term] | None = None) -> None:
        """State all that wait. Given those to be `kept`, other variables give way to the truths they name."""
        program, waiting, self.waiting = self._program, self.waiting, []
        named: dict[Term, Statement] = {}
        others = []
        for statement in briskly(waiting):
            _, known, args, _ = statement
            last = args[-1] if known.truth and kept is not None else None
            if type(last) is Unknown and last.is_boolean and last not in named and last not in (kept or ()):
                named[last] = statement
            else:
                others.append(statement)
        if named:
            others += self._name(named)
            program.unknowns = [one for one in program.unknowns if one not in named]
            program.truths = [*filter(None, self._images.values())]
        for name, known, args, place in stoppable(others):
            try:
                for term, domain in known.meaning(program.build, *self._replaced(args)):
                    program.require(term, domain)
            except (ModelError, LimitError) as error:
                raise self._blamed(error, name, place) from None

    def image(self, term: Term) -> Term:
        """Return what stands for a variable."""
        return self._images.get(term) or term

    def _name(self, named: dict[Term, Statement]) -> list[Statement]:
        """Make each truth after those that it uses. Take out and return any that would close a circle."""
        images, build = self._images, self._program.build
        images.update(dict.fromkeys(named))
        stack, begun, circular = [*reversed(named)], set(), []
        while stack:
            if images[variable := stack.pop()] is not None:
                continue
            if not len(stack) % _PER_CHECK:
                check_stop()
            name, known, args, place = named[variable]
            assert known.truth is not None
            try:
                images[variable] = known.truth(build, *self._replaced(args[:-1]))
            except _UnmadeError as unmade:
                check_stop()
                if variable in begun:
                    images[variable] = variable
                    circular.append(named.pop(variable))
                else:
                    begun.add(variable)
                    stack += [variable, *reversed(unmade.args[0])]
            except (ModelError, LimitError) as error:
                raise self._blamed(error, name, place) from None
        return circular

    def _replaced(self, args: list[Any]) -> list[Any]:
        image = self._images.get
        found: list[Any] = []
        for arg in args:
            if type(arg) is Unknown:
                if (own := image(arg, arg)) is None:
                    break
                found.append(own)
            elif type(arg) is list and arg and type(arg[0]) is not int:
                if not all(items := [*map(image, arg, arg)]):
                    break
                found.append(items)
            else:
                found.append(arg)
        else:
            return found
        used = (one for arg in args for one in (arg if type(arg) is list else [arg]) if type(one) is Unknown)
        raise _UnmadeError([one for one in used if image(one, one) is None])

    def _blamed(self, error: Exception, name: str, place: Any) -> Exception:
        self._blame(place)
        return ModelError(f"{name}: {error}") if isinstance(error, ModelError) else error


class _UnmadeError(Exception):
    """The truths in its argument have yet to be made."""
