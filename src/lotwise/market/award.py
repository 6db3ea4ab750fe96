"""The result of clearing a market."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any, Literal

from lotwise.market import views
from lotwise.market.faults import InputError
from lotwise.market.results.allocation import Awarded, RuleResult, Unawarded, Winner
from lotwise.market.results.backups import Backup
from lotwise.market.results.conflict import Conflict
from lotwise.market.results.losers import Loser
from lotwise.market.results.payments import Payments
from lotwise.market.results.plain import OPTIONAL, from_plain, to_plain
from lotwise.market.results.prices import Prices
from lotwise.market.results.shares import Shares
from lotwise.market.results.tours import Tour

FORMAT = 1
OPTIMAL_GAP = 1e-6
Status = Literal["optimal", "feasible", "infeasible", "no_solution"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Award:
    """Who wins what, and how good that is proven to be. The fields are the keys of result.json."""

    status: Status
    total: float | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    stopped: str = "proof"
    method: str = "auto"
    direction: str = "buy"
    scenario: str | None = field(default=None, metadata=OPTIONAL)
    excluded: tuple[str, ...] = field(default=(), metadata=OPTIONAL)
    allow_shortfall: bool = field(default=False, metadata=OPTIONAL)
    awards: tuple[Awarded, ...] = ()
    unawarded: tuple[Unawarded, ...] = ()
    bidders: tuple[Winner, ...] = ()
    rules: tuple[RuleResult, ...] = ()
    tours: tuple[Tour, ...] = field(default=(), metadata=OPTIONAL)
    details: dict[str, Any] | None = field(default=None, metadata=OPTIONAL)
    backups: tuple[Backup, ...] = field(default=(), metadata=OPTIONAL)
    conflict: Conflict | None = field(default=None, metadata=OPTIONAL)
    payments: Payments | None = field(default=None, metadata=OPTIONAL)
    prices: Prices | None = field(default=None, metadata=OPTIONAL)
    losers: tuple[Loser, ...] | None = field(default=None, metadata=OPTIONAL)
    shares: Shares | None = field(default=None, metadata=OPTIONAL)
    warnings: tuple[str, ...] = ()

    @property
    def found(self) -> bool:
        """Whether there is an award, proven optimal or not."""
        return self.status in ("optimal", "feasible")

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, **to_plain(self)}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    @classmethod
    def from_dict(cls, data: Any) -> Award:
        """Read what `to_dict` or result.json holds. Nothing is rechecked: `verify` does that."""
        if not isinstance(data, dict) or "format" not in data:
            raise InputError(
                "this is not a lotwise result: it has no 'format'. Give a result.json."
            )
        if data["format"] != FORMAT:
            raise InputError(
                f"the result has format {data['format']!r}, and this version reads format {FORMAT}. "
                "Upgrade lotwise."
            )
        return from_plain(cls, data, "result")

    def to_frame(self, table: str = "awards", *, library: str = "pandas") -> Any:
        """One of the result's tables as a pandas or polars data frame."""
        return views.to_frame(self, table, library)

    def _repr_html_(self) -> str:
        return views.to_html(self)

    def __repr__(self) -> str:
        found = (
            f": total {self.total:,}, {len(self.bidders)} winners" if self.total is not None else ""
        )
        return f"<Award {self.status}{found}>"
