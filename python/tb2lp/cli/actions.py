"""What flags do to a request. Each action takes the flag's value as typed, or None without one."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from typing import Any, TypeAlias

from tb2lp.cli.request import Request
from tb2lp.errors import OptionError
from tb2lp.formats.compression import split_extension
from tb2lp.toulbar2.settings import SETTINGS, check_setting

Action: TypeAlias = Callable[[Request, str], None]
Reader: TypeAlias = Callable[[str], Any]

INT_MAX = 2**31 - 1
LONG_MAX = 2**63 - 1


def integer(least: int = -INT_MAX, most: int = INT_MAX) -> Callable[[str], int]:
    """Return a reader of integers in a range."""

    def read(text: str) -> int:
        try:
            if least <= (value := int(text)) <= most:
                return value
        except ValueError:
            raise OptionError("the value must be an integer") from None
        raise OptionError(f"the value must be {f'at least {least}' if value < least else f'at most {most}'}")

    return read


def decimal(text: str) -> Decimal:
    """Read a finite number exactly."""
    try:
        if (value := Decimal(text)).is_finite() and abs(value.adjusted()) < 40:
            return value
    except InvalidOperation:
        pass
    raise OptionError("the value must be a number")


def amount(text: str) -> Decimal:
    """Read a number that is not negative."""
    if (value := decimal(text)) < 0:
        raise OptionError("the value must not be negative")
    return value


def real(text: str) -> float:
    """Read a number that is not negative, as a float."""
    return float(amount(text))


def one_of(choices: tuple[str, ...]) -> Reader:
    """Return a reader of the given words."""

    def read(text: str) -> str:
        if text not in choices:
            raise OptionError(f"choose from {', '.join(choices)}")
        return text

    return read


def setting(name: str, **also: object) -> Action:
    """Return the action that gives the value to the search setting `name`, and fixed values to others."""

    def act(request: Request, text: str) -> None:
        number = isinstance(SETTINGS[name].default, float)
        value = float(decimal(text)) if number else integer(-LONG_MAX, LONG_MAX)(text)
        check_setting(name, value)
        request.settings |= {name: value, **also}

    return act


def settings(**values: object) -> Action:
    """Return the action that gives fixed values to search settings."""
    return lambda request, _: request.settings.update(values)


def option(keyword: str, read: Reader) -> Action:
    """Return the action that gives the value to a keyword of `Model.solve`."""
    return lambda request, text: request.options.update({keyword: read(text)})


def direct(name: str, read: Reader, **also: object) -> Action:
    """Return the action that sets options which only Toulbar2's own reader and search take."""
    return lambda request, text: request.direct.update({name: read(text), **also})


def no_direct(name: str) -> Action:
    """Return the action that takes back a `direct` one."""
    return lambda request, _: request.direct.pop(name, None)


def store(attribute: str, read: Reader = str) -> Action:
    """Return the action that keeps the value in an attribute of the request."""
    return lambda request, text: setattr(request, attribute, read(text))


def switch(attribute: str, value: object = True) -> Action:
    """Return the action that gives a fixed value to an attribute of the request."""
    return store(attribute, lambda _: value)


def threshold(name: str) -> Action:
    """Return the action that sets a VAC threshold, which is a cost of the file."""
    return lambda request, text: request.thresholds.update({name: amount(text)})


def redundancy(name: str) -> Action:
    """Return the action that sets a limit of best-first search, which Toulbar2 holds as a reciprocal."""
    return lambda request, text: request.settings.update({name: 100 // integer(1, 100)(text)})


def seed(text: str) -> int:
    """Read a seed; a negative one is drawn at random."""
    value = integer()(text)
    return value if value >= 0 else int.from_bytes(os.urandom(4)) % INT_MAX


def show(request: Request, text: str) -> None:
    """-s: a negative form shows hidden variables too."""
    form = integer(-3, 3)(text)
    request.show, request.show_hidden = abs(form), form < 0


def write(request: Request, text: str) -> None:
    """-w: a digit is the form of the values, and anything else the file."""
    if text in ("0", "1", "2", "3"):
        request.write_form = int(text)
    else:
        request.write_path = text
    request.write_form = request.write_form or 1


def dump(request: Request, text: str) -> None:
    """-z: a digit is the format and the moment, and anything else the file."""
    if text.removeprefix("-") in ("1", "2", "3", "4"):
        request.dump_form = int(text)
    elif text:
        request.dump_path = text
    extension = split_extension(request.dump_path or "")[0]
    request.dump_form = request.dump_form or (3 if extension == ".cfn" else 1)
    if extension in (".wcsp", ".cfn") and extension != f".{request.dump_format}":
        raise OptionError(f"-z={request.dump_form} writes .{request.dump_format}, not {request.dump_path}")


def assign(request: Request, text: str) -> None:
    """-x: restrict domains or, without a value, evaluate the file "sol"."""
    if text:
        request.restrictions = text
    else:
        request.start_file, request.evaluate_only = "sol", True


def disable(request: Request, text: str) -> None:
    """--disable: names add up over several flags."""
    request.options["disable"] = (*request.options.get("disable", ()), *text.split(","))


def order(request: Request, text: str) -> None:
    """-O: a heuristic by its negative number, or a file."""
    if text.startswith("-"):
        setting("varOrder")(request, text)
    else:
        request.settings["varOrder"] = text


def discrepancies(request: Request, text: str) -> None:
    """-l: a given limit also holds within the neighbourhoods of -vns."""
    setting("lds")(request, text or "4")
    if text and (limit := abs(request.settings["lds"])):
        request.settings |= {"vnsLDSmin": limit, "vnsLDSmax": limit}


def eliminate(request: Request, text: str) -> None:
    """-p: a negative degree also caps the memory."""
    setting("elimDegree_preprocessing")(request, text)
    if request.settings["elimDegree_preprocessing"] < 0:
        request.settings["elimSpaceMaxMB"] = 16


def singleton(request: Request, text: str) -> None:
    """-S: a number of variables, or below one an accuracy."""
    if real(text) < 1:
        setting("singletonAccuracy")(request, text)
        request.settings.setdefault("singletonConsistency", INT_MAX)
    else:
        setting("singletonConsistency")(request, text)


def probe(request: Request, text: str) -> None:
    """-rasps: keeps the discrepancies of an earlier -raspslds."""
    setting("RASPSnbBacktracks", useRASPS=request.settings.get("useRASPS") or 1)(request, text)


def probe_with_discrepancies(request: Request, text: str) -> None:
    """-raspslds: Toulbar2 holds the limit plus one."""
    request.settings["useRASPS"] = integer(0, INT_MAX - 1)(text) + 1


def epsilon(request: Request, text: str) -> None:
    """-epsilon: below one a precision, and from one on a factor of approximation."""
    if (value := real(text)) < 1:
        request.direct["epsilon"] = value
    else:
        request.direct["logepsilon"] = math.log(value - 1) if value > 1 else -math.inf
