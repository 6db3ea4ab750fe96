"""Currency signs and codes, as they stand beside amounts and in headers."""

from __future__ import annotations

import re
from collections.abc import Collection

_SIGNS = {
    "$": "USD CAD AUD NZD MXN SGD HKD BRL CLP COP ARS",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY CNY RMB",
    "₹": "INR",
    "₩": "KRW",
    "₽": "RUB",
    "₺": "TRY",
    "₪": "ILS",
    "zł": "PLN",
    "kč": "CZK",
    "kr": "SEK NOK DKK",
}
_SPELLINGS = {"US$": "USD", "C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "R$": "BRL"}
_SPELLINGS |= {"EURO": "EUR", "EUROS": "EUR", "DOLLARS": "$", "RMB": "CNY"}
_CODES = [*" ".join(_SIGNS.values()).split(), "CHF", "HUF", "RON", "ZAR", "AED", "SAR", "THB"]
_WORDS = "|".join(
    map(re.escape, sorted([*_SPELLINGS, *_CODES, "zł", "kč", "kr"], key=len, reverse=True))
)
CURRENCY = re.compile(rf"(?<![^\W\d])(?:{_WORDS})(?![^\W\d])|[$€£¥₹₩₽₺₪]", re.I)


def currency_in(text: str) -> str:
    """The currency that a text names, as a code if it gives one, else as a sign; or ''."""
    named = [_SPELLINGS.get(found.upper(), found.upper()) for found in CURRENCY.findall(text)]
    codes = [each for each in named if each in _CODES]
    return codes[0] if codes else named[0].lower() if named else ""


def without_currency(header: str) -> str:
    """'Acme (USD)' is Acme."""
    name, _, remark = header.rpartition("(")
    return name.strip() if name.strip() and CURRENCY.fullmatch(remark.strip(" )")) else header


def may_agree(currencies: Collection[str]) -> bool:
    """Whether all of these signs and codes can mean one currency."""
    meanings = [set(_SIGNS.get(each, each).split()) for each in currencies]
    return not meanings or bool(set.intersection(*meanings))
