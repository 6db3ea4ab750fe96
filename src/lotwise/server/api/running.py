"""The organiser sets an auction up and runs its rounds."""

import json
from collections.abc import Callable
from typing import Annotated, Any

from fastapi import File, Form, Request, Response, UploadFile

from lotwise.files import buyer_workbook, read
from lotwise.files.json_form import json_tables
from lotwise.market.build import build_market
from lotwise.market.faults import InputError
from lotwise.rounds import Event, State, decide
from lotwise.server import actions, views
from lotwise.server.api import models
from lotwise.server.api.common import api_router, download, file_of, uploaded
from lotwise.server.guards.routes import TheService
from lotwise.server.history.record import Record
from lotwise.server.service import Service, link_for
from lotwise.server.settings import file_limits
from lotwise.server.storage import access, logs
from lotwise.server.storage.access import Role

router = api_router("organiser")
Text = Annotated[str, Form(max_length=200)]


@router.get("", response_model=list[models.Summary])
def list_auctions(service: TheService) -> Any:
    """Newest first."""
    return logs.summaries(service.database)


@router.post("", response_model=models.Created)
def create_auction(body: models.NewAuction, service: TheService) -> Any:
    """Create an auction from a market's tables."""
    limits = file_limits(service.settings.organiser_bytes)
    market = build_market(json_tables(json.dumps(body.market), "", limits))
    return _created(actions.create(service, market, body.format, body.name))


@router.post("/upload", response_model=models.Created)
def upload_auction(
    service: TheService,
    files: Annotated[list[UploadFile], File(description="Workbooks, CSV or JSON files.")],
    name: Text = "",
    format: Text = "binding",
    sheet: Text = "",
    columns: Annotated[str, Form(description="FIELD=HEADER, one on each line.")] = "",
    decimal: Annotated[str, Form(description="point or comma.")] = "",
) -> Any:
    """Create an auction from files, read and checked as on the command line."""
    pairs = [line.partition("=") for line in columns.splitlines() if line.strip()]
    if not all(field.strip() and header.strip() for field, _, header in pairs):
        raise InputError("write each line of columns as FIELD=HEADER, such as lot=Lane.")
    market = read(
        [uploaded(file) for file in files],
        sheet=sheet or None,
        columns={field.strip(): header.strip() for field, _, header in pairs},
        decimal=decimal or None,
        limits=file_limits(service.settings.organiser_bytes),
    )
    return _created(actions.create(service, market, format, name))


@router.get("/template.xlsx", **file_of("xlsx"))
def get_template() -> Response:
    """A blank workbook to describe a market in."""
    return download(buyer_workbook(), "market.xlsx")


@router.get("/{id}", response_model=models.Overview)
def get_auction(id: str, service: TheService) -> Any:
    """Where the auction stands, who has bid, and how clearing is going. It holds no bid's price."""
    progress = service.keeper.progress.get(id)
    return views.overview(service.house.get(id), service.now(), progress)


@router.patch("/{id}", response_model=models.Summary)
def amend_auction(id: str, body: models.Amendment, service: TheService) -> Any:
    """Between rounds, change the format, rules or reserves. New rules clear the last round again."""
    return views.summary(actions.amend(service, id, dict(body)))


@router.post("/{id}/bidders", response_model=models.BidderLink)
def invite_bidder(id: str, body: models.Bidder, service: TheService, request: Request) -> Any:
    """Give a bidder a link. Asking again issues a new one and voids the old."""
    return _issue(service, request, id, "bidder", body.bidder)


@router.post("/{id}/bidders/revoke")
def revoke_bidder(id: str, body: models.Bidder, service: TheService) -> dict[str, str]:
    """Void a bidder's link and its sessions at once. What it has bid stands."""
    return {"bidder": actions.set_link(service, id, "bidder", body.bidder, None)}


@router.post("/{id}/buyers", response_model=models.BuyerLink)
def invite_buyer(id: str, body: models.Buyer, service: TheService, request: Request) -> Any:
    """Give a buyer of a pooled purchase a link to its own lots and bill."""
    return _issue(service, request, id, "buyer", body.buyer)


@router.post("/{id}/buyers/revoke")
def revoke_buyer(id: str, body: models.Buyer, service: TheService) -> dict[str, str]:
    """Void a buyer's link and its sessions at once."""
    return {"buyer": actions.set_link(service, id, "buyer", body.buyer, None)}


@router.post("/{id}/rounds", response_model=models.Summary)
def open_round(id: str, service: TheService, body: models.Deadline | None = None) -> Any:
    """Open the next round. With no deadline it stays open until it is closed."""
    after = (body or models.Deadline()).after
    return _turn(service, id, lambda state, at: decide.open_round(state, at=at, deadline=after(at)))


@router.post("/{id}/rounds/current/extend", response_model=models.Summary)
def extend_round(id: str, body: models.Deadline, service: TheService) -> Any:
    """Give a later deadline. `minutes` are added to the present one."""

    def extended(state: State, at: float) -> Event:
        if (deadline := body.after(state.deadline or at)) is None:
            raise InputError("give a deadline, or minutes.")
        return decide.extend(state, deadline, at=at)

    return _turn(service, id, extended)


@router.post("/{id}/rounds/current/close", response_model=models.Summary)
def close_round(id: str, service: TheService) -> Any:
    """Close the round and start clearing."""
    return _turn(service, id, lambda state, at: decide.close(state, at=at))


@router.post("/{id}/rounds/current/clear", response_model=models.Summary)
def clear_again(id: str, service: TheService) -> Any:
    """Clear the last round again, as after a failure or with a longer time limit."""
    return _turn(service, id, lambda state, at: decide.clear_again(state, at=at))


@router.post("/{id}/publish", response_model=models.Summary)
def publish_award(id: str, service: TheService) -> Any:
    """End the auction: work out payments and shares, then give out notices and statements."""
    return _turn(service, id, lambda state, at: decide.end(state, at=at))


def _turn(service: Service, auction: str, turn: Callable[[State, float], Event]) -> Any:
    record = service.house.change(auction, lambda record: [turn(record.state, service.now())])
    return views.summary(record)


def _created(record: Record) -> Any:
    return {**views.summary(record), "notes": record.notes, "warnings": record.warnings}


def _issue(service: Service, request: Request, auction: str, role: Role, name: str) -> Any:
    token = access.new_secret()
    name = actions.set_link(service, auction, role, name, token)
    link = link_for(service.settings.url or str(request.base_url), token)
    return {role: name, "token": token, "link": link}
