"""What a cell's number format says of its number."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Callable
from decimal import Decimal

from lotwise.files.currencies import currency_in
from lotwise.files.sheets.grid import Broken, Cell, Shown

# The formats that Excel numbers and does not spell out (ECMA-376, 18.8.30).
BUILT_IN = {9: "0%", 10: "0.00%"} | dict.fromkeys(
    (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)), "yyyy"
)
_LITERALS = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]')
_DIGIT_MASK = re.compile(r"0[0 -]*0")


def plain(number: float) -> Cell:
    """The 15 digits that a spreadsheet shows: any more are the noise of its formulas."""
    if not math.isfinite(number):
        return Broken("#NUM!")
    return number + 0.0 if number.is_integer() else float(f"{number:.15g}")


def percent(number: float) -> Cell:
    return Shown(number, f"{Decimal(repr(number)).scaleb(2):f}%", "percent")


def money(number: float, sign: str) -> Cell:
    return Shown(number, sign, "money")


def reader_for(code: str, from_1904: bool) -> Callable[[float], Cell]:
    """What turns a stored number with this format code into a cell."""
    first = code[:300].partition(";")[0]
    bare = _LITERALS.sub("", first).lower().replace("general", "")
    mask = re.sub(r'[\\"]', "", first)
    signs = re.sub(r"\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|_.|[\\\"]", r" \1 ", first)
    sign = currency_in(signs)

    def read(number: float) -> Cell:
        cell = plain(number)
        if not isinstance(cell, float):
            return cell
        if "%" in bare:
            return percent(cell)
        if dated:
            return _date(number, from_1904)
        if padded and cell.is_integer() and cell >= 0:
            return Shown(cell, _fill(mask, int(cell)), "padded")
        return money(cell, sign) if sign else cell

    dated = bool(re.search("[dmyhs]", bare)) and not re.search("#|(?<![.0])0", bare)
    padded = bool(_DIGIT_MASK.fullmatch(mask))
    return read if dated or padded or sign or "%" in bare else plain


def _fill(mask: str, number: int) -> str:
    """501 in the mask 00000 is 00501."""
    digits = list(str(number).zfill(mask.count("0")))
    filled = [digits.pop() if mark == "0" else mark for mark in reversed(mask)]
    return "".join(digits + filled[::-1])


def _date(serial: float, from_1904: bool) -> Cell:
    start = dt.datetime(1904, 1, 1) if from_1904 else dt.datetime(1899, 12, 30 + (serial < 60))
    try:
        moment = start + dt.timedelta(seconds=round(serial * 86_400))
    except OverflowError:
        return Broken("########")
    if 0 <= serial < 1:
        return moment.time().isoformat()
    return moment.isoformat().removesuffix("T00:00:00")
