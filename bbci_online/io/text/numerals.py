"""Numbers and times as spreadsheets and people spell them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime

from bbci_online.errors import BbciError

_MISSING = frozenset(("", "-", "--", "na", "n/a", "nan", "null", "none", "#n/a", "#nv", "?"))
_NUMBER = re.compile(
    r"[+\-−(]?(\d[\d.,']*(?<![,'])|[.,]\d+)(e[+\-−]?\d+)?[-)]?|[+\-−]?(nan|inf|infinity)", re.IGNORECASE
)
# A date such as 01/02/2024 is ambiguous, but the time of day after it is all that a rate needs.
_CLOCK = re.compile(r"(?:\d+[./]\d+[./]\d+ )?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)(?: ?([AP])M)?", re.IGNORECASE)
_DATE_TIME = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d")
_MAYBE_THOUSANDS = re.compile(r"\D?[1-9]\d{0,2}([.,]\d{3})+\D?")
_LONGEST = 64  # characters of a number


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return len(cell) <= _LONGEST and bool(_NUMBER.fullmatch(cell.strip()))


def is_time(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell.strip()) or _DATE_TIME.match(cell.strip()))


def is_missing(cell: str) -> bool:
    """Whether a cell says that there is no value, as do a spreadsheet's `#VALUE!` and `#DIV/0!`."""
    text = cell.strip().casefold()
    return text in _MISSING or (text.startswith("#") and text.endswith(("!", "?")))


def decimal_mark(cells: Iterable[str], where: str) -> str:
    """The point or the comma, from numbers that can be read in only one way."""
    numbers = [cell.strip() for cell in cells if is_number(cell)]
    with_comma = [number for number in numbers if "," in number]
    if not with_comma:
        return "."
    for number in with_comma + numbers:
        last = max(".,", key=number.rfind)
        is_mixed = "." in number and "," in number
        if number.count(last) == 1 and (is_mixed or not _MAYBE_THOUSANDS.fullmatch(number)):
            return last
    raise BbciError(
        f"{where} is ambiguous: the comma in {with_comma[0]} may mark decimals or thousands. "
        "Save it with a decimal point and no thousands separator."
    )


def column_mark(cells: Iterable[str], usual: str) -> str:
    """A spreadsheet that writes commas leaves the points in a column that it took for text."""
    numbers = [cell.strip() for cell in cells if is_number(cell)]
    has_points = any(each.count(".") == 1 and not _MAYBE_THOUSANDS.fullmatch(each) for each in numbers)
    return "." if has_points and not any("," in each for each in numbers) else usual


def number(cell: str, mark: str) -> float:
    """The value of a cell, NaN where it is missing. Raises ValueError for anything else."""
    if is_missing(cell):
        return math.nan
    text = unicodedata.normalize("NFKC", cell)
    if not is_number(text):
        raise ValueError(cell)
    text = text.strip().replace("−", "-").replace("'", "")
    if text.endswith("-") or (text[0], text[-1]) == ("(", ")"):  # as accountants write negative numbers
        text = "-" + text[:-1].removeprefix("(")
    other = "," if mark == "." else "."
    if other in text:
        # Thousands are believed only before a decimal mark: `1,234` alone may be a slip for `1.234`.
        if not re.fullmatch(rf"[+-]?\d{{1,3}}([{other}]\d{{3}})+[{mark}]\d+", text):
            raise ValueError(cell)
        text = text.replace(other, "")
    return float(text.replace(mark, "."))


def seconds(cell: str) -> float:
    """An ISO date and time as Unix seconds, or a time of day as seconds since midnight."""
    if clock := _CLOCK.fullmatch(cell.strip()):
        hours = int(clock[1]) % 12 + 12 * (clock[4].upper() == "P") if clock[4] else int(clock[1])
        return 3600 * hours + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    moment = datetime.fromisoformat(cell.strip())
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
