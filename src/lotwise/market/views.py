"""A result as data frames and as notebook tables."""

from __future__ import annotations

import html
import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lotwise.market.award import Award


def to_frame(award: Award, table: str, library: str) -> Any:
    return importlib.import_module(library).DataFrame(award.to_dict()[table])


def to_html(award: Award) -> str:
    return html.escape(repr(award))
