"""Single values, as NumPy, pandas and spreadsheets hand them over."""

from __future__ import annotations

import datetime
import numbers
import re
import sys
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from tb2lp import limits
from tb2lp.inputs.floats import meant

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ].+)?")
_CLOCK = re.compile(r"\d\d:\d\d")
_WHOLE = re.compile(r"(-?\d+)\.0+")
_MOST_EXPONENT = 400


class _Unset(int):
    """The 0 of an argument that was left out, and so gives blanks no meaning."""

    def __reduce__(self) -> str:
        return "UNSET"


UNSET = _Unset()


def is_pandas(given: object, *kinds: str) -> bool:
    """Return whether `given` is of one of these classes of pandas, which is not loaded for the question."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(given, tuple(getattr(pandas, kind, ()) for kind in kinds))


def scalar(given: Any) -> Any:
    """Return what an array without axes holds, None if that is masked; and anything else as it is."""
    if isinstance(given, np.ndarray) and not given.ndim:
        return None if getattr(given, "mask", False) else given[()]
    return given


def is_blank(given: Any) -> bool:
    """Return whether `given` is None, NaN, NA, NaT or masked."""
    if type(given) in (int, str):
        return False
    if (given := scalar(given)) is None:
        return True
    if isinstance(given, Decimal):
        return given.is_nan()
    if isinstance(given, float | np.floating | np.datetime64 | np.timedelta64):
        return bool(given != given)
    pandas = sys.modules.get("pandas")
    return pandas is not None and (given is pandas.NA or given is pandas.NaT)


def is_flag(given: object) -> bool:
    """Return whether `given` is True or False."""
    return isinstance(given, bool | np.bool_)


def exact_number(given: Any) -> int | Fraction | float | None:
    """Return the number that `given` means, or None if it is none. Only what is too large stays a float."""
    if type(given) is int:
        return given
    if isinstance(given := scalar(given), np.timedelta64) or is_blank(given):
        return None
    if isinstance(given, numbers.Integral | np.bool_):
        return int(given)
    if not isinstance(given, numbers.Real | Decimal):
        return None
    if not isinstance(given, Fraction):
        printed = Decimal(str(given if isinstance(given, Decimal | np.floating) else float(given)))
        if not printed.is_finite() or (printed and abs(printed.adjusted()) > _MOST_EXPONENT):
            return float(printed)
        written = isinstance(given, Decimal) and 10**limits.MAX_DIGITS % Fraction(given).denominator == 0
        given = Fraction(printed) if written else meant(printed)
    number: Fraction = given
    return number.numerator if number.denominator == 1 else number


def integer(given: Any) -> int | None:
    """Return the integer that `given` means, such as 3 for 3.0, or None."""
    return number if type(number := exact_number(given)) is int else None


def moment(given: Any) -> datetime.datetime | None:
    """Return the moment of a date, a timestamp, the start of a period or ISO text; or None."""
    if isinstance(given, str):
        if _ISO_DATE.fullmatch(text := given.strip()):
            with suppress(ValueError):
                return datetime.datetime.fromisoformat(text)
        return None
    if is_blank(given):
        return None
    if is_pandas(given, "Period"):
        return moment(given.start_time)
    if isinstance(given, np.datetime64):
        return moment(str(given))
    if isinstance(given, datetime.datetime):
        return given
    return datetime.datetime.combine(given, datetime.time()) if isinstance(given, datetime.date) else None


def is_spelt(given: Any) -> bool:
    """Return whether `given` is a date, a time or a tuple, which a domain holds by its `spelling`."""
    return isinstance(given, tuple | datetime.time) or (
        not isinstance(given, str) and moment(given) is not None
    )


def in_days(given: Any) -> Fraction | None:
    """Return the length of a span of time, or how far a date is from 1970; or None."""
    if isinstance(given, np.timedelta64) and not is_blank(given):
        given = given.astype("timedelta64[us]").item()
    if not isinstance(given, str) and (when := moment(given)) is not None:
        given = when - datetime.datetime(1970, 1, 1, tzinfo=when.tzinfo and datetime.UTC)
    if not isinstance(given, datetime.timedelta):
        return None
    return Fraction(given // datetime.timedelta(microseconds=1), 86_400_000_000)


def spelling(label: Any) -> str:
    """Return one text for all the forms that a label takes on its way through a spreadsheet or a CSV file."""
    if isinstance(label, tuple):
        return ",".join(map(spelling, label))
    if (when := moment(label)) is not None:
        return when.date().isoformat() if when.time() == datetime.time() else when.isoformat()
    text = str(label).strip()
    if whole := _WHOLE.fullmatch(text):
        return whole[1]
    return f"{text}:00" if _CLOCK.fullmatch(text) else text


def described(given: object) -> str:
    """Return `given` for a message, in one short line."""
    if is_blank(given):
        return "None" if given is None else f"{str(given).replace('nan', 'NaN')}, a blank"
    if is_pandas(given, "Series", "DataFrame", "Index"):
        return f"a pandas {type(given).__name__}"
    text = repr(given.item() if isinstance(given, np.str_ | np.float64 | np.integer | np.bool_) else given)
    return text if len(text) <= 120 and "\n" not in text else f"{' '.join(text[:100].split())} ..."
