"""The pages of bidders and buyers."""

from fastapi import Request, Response

from lotwise.reports.wording import Wording
from lotwise.rounds.book import BID_TABLES
from lotwise.server import private
from lotwise.server.digests import digest
from lotwise.server.guards.routes import TheCaller, TheService, router_for
from lotwise.server.pages.grids import grid
from lotwise.server.pages.render import page

bidders = router_for("bidder", include_in_schema=False)
buyers = router_for("buyer", include_in_schema=False)
SECONDS_BETWEEN_LOOKS = {"waiting": 4, "open": 10, "clearing": 4, "ended": 60}
_SHOWN_ROWS = 500


@bidders.get("/bidder/{id}")
def bidder_page(
    id: str, service: TheService, caller: TheCaller, request: Request, live: bool = False
) -> Response:
    """With `live`, only what changes within a round, since every open page asks for it often."""
    record, name = service.house.get(id), caller.name
    state = record.state
    ended = state.phase == "ended" and not live
    return page(
        request,
        "bidder.html",
        every=SECONDS_BETWEEN_LOOKS[state.phase],
        live=live,
        api=f"/api/auctions/{id}",
        status=private.status(record, name, service.now()),
        wording=Wording.of(state.tender.public),
        told=None if live else private.told(state, name),
        receipts=record.receipts.get(name, ()),
        has_standing=bool(state.books[name]),
        grids=[] if live else [grid(table) for table in (*BID_TABLES, "bidders")],
        notice=digest(private.notice(state, name), _SHOWN_ROWS) if ended else None,
    )


@buyers.get("/buyer/{id}")
def buyer_page(id: str, service: TheService, caller: TheCaller, request: Request) -> Response:
    record = service.house.get(id)
    state, ended = record.state, record.state.phase == "ended"
    return page(
        request,
        "buyer.html",
        api=f"/api/auctions/{id}",
        auction={"name": record.name, "phase": state.phase, "round": state.round},
        listing=private.buyers_lots(state, caller.name),
        wording=Wording.of(state.tender.public),
        statement=digest(private.statement(state, caller.name), _SHOWN_ROWS) if ended else None,
    )
