"""The organiser's pages."""

from typing import Any

from fastapi import Request, Response

from lotwise.market.schema import TABLES
from lotwise.reports.wording import Wording
from lotwise.rounds import AuctionFormat
from lotwise.rounds.format import NAMED
from lotwise.server import jobs, views
from lotwise.server.api.results import result_of
from lotwise.server.guards.routes import TheService, router_for
from lotwise.server.history.record import Record
from lotwise.server.pages.grids import grid
from lotwise.server.pages.render import page
from lotwise.server.storage import logs

router = router_for("organiser", prefix="/organiser", include_in_schema=False)
_FORMATS = {
    "binding": "Several rounds, with binding bids",
    "sealed": "Sealed bids, one round",
    "rank": "Rounds with rank by lot",
    "levels": "Rounds with winning levels",
    "linear": "Rounds with lot prices to beat",
    "reduced": "Rounds with reduced-cost prices",
    "lagrangian": "Lagrangian auction (may reveal reserves)",
}
# A ready-made format leaves these as the organiser set them.
_KEPT = ("show", "share", "payments", "scenario", "allow_shortfall", "time_limit", "gap", "ends_at")


@router.get("")
def auctions(service: TheService, request: Request) -> Response:
    listed = logs.summaries(service.database)
    return page(request, "auctions.html", auctions=listed, formats=_formats())


@router.get("/{id}")
def overview(id: str, service: TheService, request: Request) -> Response:
    record = service.house.get(id)
    seen = views.overview(record, service.now(), service.keeper.progress.get(id))
    every = 1 if record.state.phase == "clearing" else 2
    return _tab(request, record, "overview", every=every, seen=seen, award=record.state.award)


@router.get("/{id}/award")
def award(id: str, service: TheService, request: Request, round: int | None = None) -> Response:
    record = service.house.get(id)
    state, document = record.state, None
    if round is not None or (state.results and state.phase != "clearing"):
        result = result_of(state, round)
        round, document = result.round, service.writers.run(jobs.award_digest, result)
    rounds = [each.round for each in state.results]
    return _tab(request, record, "award", document=document, round=round, rounds=rounds)


@router.get("/{id}/rules")
def rules(id: str, service: TheService, request: Request) -> Response:
    record = service.house.get(id)
    grids = [grid(table, ["scenario"]) for table in ("rules", "adjustments")]
    return _tab(request, record, "rules", grids=grids, tables=record.state.tender.tables)


@router.get("/{id}/scenarios")
def scenarios(id: str, service: TheService, request: Request) -> Response:
    record = service.house.get(id)
    return _tab(
        request,
        record,
        "scenarios",
        every=1 if any(study.answer is None for study in record.studies) else 3,
        grids=[grid("rules"), grid("adjustments")],
        tables=record.state.tender.tables,
        studies=[views.study(study) for study in reversed(record.studies)],
        bidders=record.state.bidders,
        cleared=bool(record.state.results),
    )


@router.get("/{id}/format")
def format(id: str, service: TheService, request: Request) -> Response:
    record = service.house.get(id)
    market = record.state.tender.market
    return _tab(
        request,
        record,
        "format",
        format=record.state.format.to_dict(),
        formats=_formats(),
        attributes=[name for name in market.lots.table.columns if not TABLES["lots"].column(name)],
        scenarios=market.scenarios,
        pooled=bool(len(views.buyers(record.state))),
    )


def _tab(request: Request, record: Record, tab: str, **context: Any) -> Response:
    return page(
        request,
        f"{tab}.html",
        tab=tab,
        auction=views.summary(record),
        api=f"/api/auctions/{record.id}",
        money=Wording.of(record.state.tender.market).money,
        **context,
    )


def _formats() -> list[dict[str, Any]]:
    def options(name: str) -> dict[str, Any]:
        return {k: v for k, v in AuctionFormat.of(name).to_dict().items() if k not in _KEPT}

    return [
        {"name": name, "title": _FORMATS.get(name, name), "options": options(name)}
        for name in NAMED
    ]
