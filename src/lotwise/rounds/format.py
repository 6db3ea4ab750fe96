"""The organiser's choices for an auction."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, Literal, NoReturn

from lotwise.market.faults import InputError, listing, suggestion
from lotwise.outcome.request import PaymentRule, PriceMethod, Request, ShareMethod

CHOICES: dict[str, tuple[str | None, ...]] = {
    "bids": ("binding", "replace"),
    "improvement": (None, "decrement", "prices", "competitive"),
    "activity": (None, "bidder", "lots"),
}
FEEDBACK = ("wins", "rank", "prices", "levels")
_RANGES = {
    "rounds": (1, 10_000),
    "end_when_still": (0, 10_000),
    "decrement": (0, 1e13),
    "decrement_percent": (0, 100),
    "round_seconds": (1e-3, 1e10),
    "ends_at": (0, 1e13),
    "time_limit": (0, 1e7),
    "gap": (0, 1),
}
NAMED: dict[str, dict[str, Any]] = {
    "binding": {},
    "sealed": {"rounds": 1},
    "rank": {
        "improvement": "decrement",
        "decrement_percent": 2,
        "feedback": ("wins", "rank"),
        "end_when_quiet": True,
    },
    "levels": {"feedback": ("wins", "levels"), "end_when_quiet": True},
    # Crainic, Gendreau, Rekik and Robert (2009), section 2.
    "linear": {
        "improvement": "prices",
        "decrement_percent": 1,
        "feedback": ("wins", "prices"),
        "prices": "linear",
        "end_when_quiet": True,
    },
    # Bjørndal and Jørnsten, section 6.
    "reduced": {"feedback": ("wins", "prices"), "prices": "reduced", "end_when_still": 1},
    # Mansouri (2014), section 4.6. Its prices rest on reserves where the bids fall short.
    "lagrangian": {
        "bids": "replace",
        "improvement": "competitive",
        "feedback": ("wins", "prices"),
        "prices": "lagrangian",
        "reveal_reserves": True,
        "end_when_quiet": True,
    },
}


@dataclass(frozen=True, kw_only=True)
class AuctionFormat:
    """How bids carry over, what a new bid must beat, what bidders learn, and when it all ends.

    Times are seconds on the caller's clock. `rounds` is always finite, so every format ends.
    """

    bids: Literal["binding", "replace"] = "binding"
    improvement: Literal["decrement", "prices", "competitive"] | None = None
    decrement: float = 0.0
    decrement_percent: float = 0.0
    activity: Literal["bidder", "lots"] | None = None
    feedback: tuple[str, ...] = ("wins",)
    prices: PriceMethod | None = None
    price_options: dict[str, Any] = field(default_factory=dict)
    reveal_reserves: bool = False
    show: tuple[str, ...] = ()
    rounds: int = 50
    round_seconds: float | None = None
    ends_at: float | None = None
    end_when_quiet: bool = False
    end_when_still: int = 0
    close_when_ready: bool = True
    payments: PaymentRule = "bid"
    share: ShareMethod | None = None
    scenario: str | None = None
    allow_shortfall: bool = False
    time_limit: float = 60.0
    gap: float = 1e-6

    def __post_init__(self) -> None:
        for each in fields(self):
            object.__setattr__(self, each.name, _checked(each.name, str(each.type), self))
        for item in self.feedback:
            if item not in FEEDBACK:
                _refuse("feedback", item, f"Choose from {listing(FEEDBACK)}.")
        if "prices" in self.feedback and self.prices is None:
            object.__setattr__(self, "prices", "linear")
        if self.improvement in ("prices", "competitive") and "prices" not in self.feedback:
            raise InputError(
                f"the improvement rule {self.improvement!r} needs announced prices. "
                "Add 'prices' to feedback."
            )
        stepped = bool(self.decrement or self.decrement_percent)
        if self.improvement == "decrement" and not stepped:
            raise InputError(
                "a minimum decrement needs a size. Set decrement or decrement_percent."
            )
        if stepped and self.improvement is None:
            object.__setattr__(self, "improvement", "decrement")
        Request(
            payments=self.payments,
            prices=self.prices,
            price_options=self.price_options,
            share=self.share,
        )

    @classmethod
    def of(cls, given: AuctionFormat | str | Mapping[str, Any] | None) -> AuctionFormat:
        """A format from its name, or from a mapping of options in which `name` is the start."""
        if isinstance(given, AuctionFormat):
            return given
        if not isinstance(given, str | Mapping | None):
            _refuse("format", given, "Give a name or a mapping of options.")
        options = {"name": given} if isinstance(given, str) else dict(given or {})
        name = options.pop("name", "binding")
        if not isinstance(name, str) or name not in NAMED:
            _refuse("format", name, f"Choose from {listing(NAMED)}.")
        return cls(**NAMED[name]).changed(options)

    def changed(self, options: Mapping[str, Any]) -> AuctionFormat:
        known = [each.name for each in fields(self)]
        for name in options:
            if name not in known:
                hint = suggestion(str(name), known) or f" The options are {listing(known, 30)}."
                raise InputError(f"a format has no option {name!r}.{hint}")
        return replace(self, **options)

    def to_dict(self) -> dict[str, Any]:
        plain = asdict(self)
        return {**plain, "feedback": list(self.feedback), "show": list(self.show)}


def _checked(name: str, kind: str, format: AuctionFormat) -> Any:
    value = getattr(format, name)
    if value is None and kind.endswith("None"):
        return None
    if name in CHOICES:
        if value not in CHOICES[name]:
            _refuse(name, value, f"Choose from {listing(filter(None, CHOICES[name]))}.")
    elif name in _RANGES:
        least, most = _RANGES[name]
        fits = type(value) is int or (isinstance(value, float) and kind != "int")
        if not (fits and least <= value <= most and math.isfinite(value)):
            what = "a whole number" if kind == "int" else "a number"
            _refuse(name, value, f"Give {what} from {least:g} to {most:g}.")
    elif kind.startswith("tuple"):
        items = [value] if isinstance(value, str) else value
        if not isinstance(items, list | tuple) or not all(isinstance(i, str) for i in items):
            _refuse(name, value, "Give a list of names.")
        return tuple(items)
    else:
        wanted, fix = {"bool": (bool, "true or false"), "dict": (dict, "a mapping")}.get(
            kind[:4], (str, "a name")
        )
        if not isinstance(value, wanted):
            _refuse(name, value, f"Give {fix}.")
    return value


def _refuse(name: str, value: Any, fix: str) -> NoReturn:
    raise InputError(f"{name} cannot be {str(value)[:60]!r}. {fix}")
