"""Combinatorial auctions: audited awards, payments, prices and live rounds.

The names here are the public library. All subpackages are private and may change.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lotwise.audit import AuditError as AuditError
    from lotwise.audit import verify as verify
    from lotwise.bidding import Advice as Advice
    from lotwise.bidding import advise as advise
    from lotwise.bidding import expand as expand
    from lotwise.clearing.kinds.carriers.quote import price_bundle as price_bundle
    from lotwise.files import Limits as Limits
    from lotwise.files import bid_sheet as bid_sheet
    from lotwise.files import check as check
    from lotwise.files import read as read
    from lotwise.files import read_result as read_result
    from lotwise.files import write as write
    from lotwise.market.award import Award as Award
    from lotwise.market.faults import InputError as InputError
    from lotwise.market.linear_bid import LinearBid as LinearBid
    from lotwise.market.market import Market as Market
    from lotwise.outcome import solve as solve
    from lotwise.pricing.levels import Explanation as Explanation
    from lotwise.pricing.levels import explain as explain
    from lotwise.pricing.library import prices as prices
    from lotwise.reports.folder import write_reports as write_reports
    from lotwise.rounds import Auction as Auction
    from lotwise.rounds import AuctionFormat as AuctionFormat
    from lotwise.rounds.simulation import Simulation as Simulation
    from lotwise.rounds.simulation import simulate as simulate
    from lotwise.samples import demo as demo
    from lotwise.samples import generate as generate
    from lotwise.scenarios import Comparison as Comparison
    from lotwise.scenarios import compare as compare
    from lotwise.sharing.library import shares as shares
    from lotwise.solver import Progress as Progress

__version__ = "0.1.0"

# Loaded on first use, so that a small market does not wait for what it never calls.
_HOMES = {
    "Advice": "bidding",
    "Auction": "rounds",
    "AuctionFormat": "rounds",
    "AuditError": "audit",
    "Award": "market.award",
    "Comparison": "scenarios",
    "Explanation": "pricing.levels",
    "InputError": "market.faults",
    "Limits": "files",
    "LinearBid": "market.linear_bid",
    "Market": "market.market",
    "Progress": "solver",
    "Simulation": "rounds.simulation",
    "advise": "bidding",
    "bid_sheet": "files",
    "check": "files",
    "compare": "scenarios",
    "demo": "samples",
    "expand": "bidding",
    "explain": "pricing.levels",
    "generate": "samples",
    "price_bundle": "clearing.kinds.carriers.quote",
    "prices": "pricing.library",
    "read": "files",
    "read_result": "files",
    "shares": "sharing.library",
    "simulate": "rounds.simulation",
    "solve": "outcome",
    "verify": "audit",
    "write": "files",
    "write_reports": "reports.folder",
}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'lotwise' has no attribute {name!r}")
        return getattr(importlib.import_module(f"lotwise.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
