"""The shapes of requests and answers. Tables are checked by the market's own schema, not here."""

from __future__ import annotations

from typing import Any, Literal, Self

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, model_validator

from lotwise.rounds.state import Phase
from lotwise.server.history.record import Receipt

Row = dict[str, Any]


class _Asked(BaseModel):
    # A misspelt option must not be dropped in silence.
    model_config = ConfigDict(extra="forbid")


class Token(_Asked):
    token: str


class NewAuction(_Asked):
    market: dict[str, Any] = Field(
        description="Tables in their JSON form. Any bids count as sent in round 1.",
        examples=[{"lots": [{"lot": "A", "quantity": 4}, {"lot": "B"}]}],
    )
    format: str | dict[str, Any] | None = Field(
        default=None, description="A format's name, or its options."
    )
    name: str | None = Field(
        default=None, max_length=200, description="The title, which bidders see."
    )


class Amendment(_Asked):
    rules: list[Row] | None = Field(default=None, description="Replaces the table.")
    adjustments: list[Row] | None = Field(default=None, description="Replaces the table.")
    reserves: dict[str, float | None] | None = Field(
        default=None, description="By lot; null removes one."
    )
    format: dict[str, Any] | None = Field(
        default=None,
        description="Options to change. With `name`, all others return to that format's.",
    )


class Bidder(_Asked):
    bidder: str = Field(max_length=200, examples=["Acme Freight"])


class Buyer(_Asked):
    buyer: str


class Deadline(_Asked):
    deadline: AwareDatetime | None = Field(default=None, description="With its time zone.")
    minutes: float | None = Field(default=None, gt=0, le=1e6, description="Instead of a deadline.")

    @model_validator(mode="after")
    def _one(self) -> Self:
        if self.deadline is not None and self.minutes is not None:
            raise ValueError("give a deadline or minutes, not both")
        return self

    def after(self, start: float) -> float | None:
        if self.minutes is not None:
            return start + 60 * self.minutes
        return self.deadline.timestamp() if self.deadline else None


class Question(_Asked):
    name: str = Field("What if", pattern=r"^[^;]*[^;\s][^;]*$", max_length=80)
    rules: list[Row] = Field([], description="Tried on top of the auction's own.")
    adjustments: list[Row] = []
    exclude: list[str] = Field([], description="Bidders to leave out.")
    rule_costs: bool = Field(False, description="Also find what each rule costs.")
    by_winners: bool = Field(False, description="Also solve under each limit on winners.")


class Readiness(_Asked):
    ready: bool = True


class FaultAt(BaseModel):
    message: str
    text: str = Field(description="The message with its place.")
    file: str | None = None
    sheet: str | None = None
    table: str | None = None
    row: int | None = Field(default=None, description="In JSON, records count from 1.")
    column: str | None = None
    cell: str | None = Field(default=None, description="In an uploaded sheet, such as F7.")
    cells: dict[str, str] | None = Field(default=None, description="The rest of that row.")
    price: float | None = Field(default=None, description="A price that would pass.")


class Problem(BaseModel):
    detail: str
    faults: list[FaultAt]


class Summary(BaseModel):
    id: str
    name: str
    created: str
    phase: Phase
    round: int
    deadline: str | None
    lots: int
    invited: int


class Created(Summary):
    notes: list[str] = Field(description="What was understood of the files.")
    warnings: list[str]


class BidderSeen(BaseModel):
    bidder: str
    link: bool
    revoked: bool
    active: bool
    ready: bool
    rows: int
    received: str | None


class Overview(Created):
    format: dict[str, Any]
    reason_to_end: Literal["rounds", "deadline", "quiet", "still"] | None
    publishing: bool
    progress: dict[str, float | None] | None
    bidders: list[BidderSeen]
    buyers: list[Row]
    rounds: list[Row]


class Link(BaseModel):
    token: str = Field(description="Shown only now. Any earlier token of this holder is void.")
    link: str


class BidderLink(Link):
    bidder: str


class BuyerLink(Link):
    buyer: str


class Status(BaseModel):
    id: str
    name: str
    bidder: str
    direction: Literal["buy", "sell"]
    currency: str
    phase: Phase
    round: int
    deadline: str | None
    now: str = Field(description="The server's clock, which deadlines follow.")
    active: bool
    ready: bool
    terms: dict[str, Any]
    receipt: Receipt | None


class Listing(BaseModel):
    columns: list[str]
    lots: list[Row]
