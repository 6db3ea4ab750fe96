"""Numbers as people type them, read under both decimal marks."""

from __future__ import annotations

import re
from typing import NamedTuple

from lotwise.files.currencies import CURRENCY, currency_in

_PLAIN = re.compile(r"-?[0-9]+(\.([0-9]{1,2}|[0-9]{4,}))?")
_UNIT = re.compile(r"\s*(?:(?:/|per\b)\s*(mile|mi|load|unit|each|ea)|(each|ea|flat))\.?$", re.I)
# The minus sign, the curly apostrophe, and the full-width forms of East Asian keyboards.
_SIGNS = {0x2212: "-", 0x2019: "'", **{0xFEE0 + code: chr(code) for code in range(0x21, 0x3A)}}


def _grammar(mark: str, group: str) -> re.Pattern[str]:
    groups = rf"[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if group == "," else ""
    return re.compile(
        rf"(?=[{mark}]?[0-9])({groups}{lakhs}|[0-9]*)(?:[{mark}]([0-9]*|[-–]+))?([eE][+-]?[0-9]{{1,3}})?"
    )


_POINT, _COMMA = _grammar(".", ","), _grammar(",", ".")


class Amount(NamedTuple):
    """What a text is worth if the decimal mark is a point, and if it is a comma; None if nothing."""

    point: float | None
    comma: float | None
    percent: bool = False
    per_mile: bool = False
    currency: str = ""

    @property
    def settles(self) -> str:
        """The decimal mark that this shows, if it can be read in only one way."""
        return "point" if self.comma is None else "comma" if self.point is None else ""

    @property
    def ambiguous(self) -> bool:
        return not self.settles and self.point != self.comma


def read_amount(text: str) -> Amount | None:
    """None if the text is no number."""
    if len(text) > 60:
        return None
    if plain := _PLAIN.fullmatch(text):
        return Amount(float(text), None if plain[1] else float(text))
    text = text.translate(_SIGNS)
    unit = _UNIT.search(text)
    rest = text[: unit.start()] if unit else text
    currency = currency_in(rest)
    signed_first = rest.lstrip("-( ")[:1] in ("$", "£")
    pieces = CURRENCY.split(rest)
    if sum(any(map(str.isdigit, piece)) for piece in pieces) != 1:
        return None
    rest = " ".join("".join(pieces).split())
    percent = rest.endswith("%")
    rest = rest.removesuffix("%").strip()
    negative = rest.startswith("-") or (rest.startswith("(") and rest.endswith(")"))
    rest = rest[1:-1] if negative and rest[0] == "(" else rest[1:] if rest[:1] in "+-" else rest
    point, comma = (_value(each, rest.strip(), negative) for each in (_POINT, _COMMA))
    if point is None and comma is None:
        return None
    if signed_first and point is not None and "," in rest:
        comma = None  # nobody writes $1,250 for a dollar and a quarter
    per_mile = bool(unit and (unit[1] or "").lower().startswith("mi"))
    return Amount(point, comma, percent, per_mile, currency)


def _value(grammar: re.Pattern[str], text: str, negative: bool) -> float | None:
    found = grammar.fullmatch(text)
    if not found or len(set(re.sub("[0-9]", "", found[1]))) > 1:
        return None
    whole, fraction = re.sub("[^0-9]", "", found[1]), (found[2] or "").strip("-–")
    number = float(f"{whole or 0}.{fraction or 0}{found[3] or ''}")
    return -number if negative else number
