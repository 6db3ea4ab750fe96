"""A bidder's routes. The bidder is always the holder of the token, never a name in the request."""

from typing import Annotated, Any

from fastapi import Body, Query, Request, Response, UploadFile
from fastapi.responses import JSONResponse

from lotwise.files import read_bid_sheet
from lotwise.market.faults import InputError
from lotwise.reports.render.page import to_html
from lotwise.rounds import Event, OutOfTurn, decide
from lotwise.server import actions, private
from lotwise.server.api import models
from lotwise.server.api.common import api_router, download, file_of, uploaded
from lotwise.server.digests import digest
from lotwise.server.excerpts import with_cells
from lotwise.server.guards.routes import TheCaller, TheService
from lotwise.server.history.record import Receipt, Record
from lotwise.server.settings import file_limits

router = api_router("bidder")
Round = Annotated[int | None, Query(description="Refuse this unless it is the present round.")]
_EXAMPLE = {"bids": [{"lot": "A", "price": 950}], "packages": [{"lots": "A; B", "price": 4400}]}


@router.get("/{id}/status", response_model=models.Status)
def get_status(id: str, service: TheService, caller: TheCaller) -> Any:
    """The round, its deadline, the terms of bidding and your latest receipt."""
    return private.status(service.house.get(id), caller.name, service.now())


@router.get("/{id}/lots", response_model=models.Listing)
def get_lots(id: str, service: TheService, caller: TheCaller, feedback: bool = False) -> Response:
    """The lots. With `feedback`, further columns give your own standing on each."""
    state = service.house.get(id).state
    return JSONResponse(private.lots(state, caller.name, with_feedback=feedback))


@router.put("/{id}/bids")
def put_bids(
    id: str,
    tables: Annotated[dict[str, Any], Body(examples=[_EXAMPLE])],
    service: TheService,
    caller: TheCaller,
    request: Request,
    round: Round = None,
) -> Receipt:
    """Your tables for this round, in place of any sent earlier in it. `{}` withdraws those."""
    return actions.submit(service, id, caller.name, tables, at=request.state.arrived, round=round)


@router.get("/{id}/bids")
def get_bids(id: str, service: TheService, caller: TheCaller) -> Response:
    """Your tables for this round, as `PUT` takes them. Between rounds, those that stand."""
    return JSONResponse(private.submitted(service.house.get(id).state, caller.name))


@router.get("/{id}/bids/standing")
def get_standing_bids(id: str, service: TheService, caller: TheCaller) -> Response:
    """Your bids as they stood when the last round closed."""
    return JSONResponse(private.standing(service.house.get(id).state, caller.name))


@router.get("/{id}/sheet", **file_of("xlsx"))
def get_sheet(id: str, service: TheService, caller: TheCaller) -> Response:
    """A bid sheet, filled in with your latest bids."""
    return download(private.sheet(service.house.get(id).state, caller.name), "bid-sheet.xlsx")


@router.post("/{id}/sheet")
def post_sheet(
    id: str,
    file: UploadFile,
    service: TheService,
    caller: TheCaller,
    request: Request,
    round: Round = None,
) -> Receipt:
    """Submit a workbook or CSV file, as `PUT /bids` does tables."""
    upload, limits = uploaded(file), file_limits(service.settings.bidder_bytes)
    at = request.state.arrived
    try:
        sheet = read_bid_sheet(upload, caller.name, limits=limits)
        if not sheet.tables:  # the blank sheet, picked by mistake, must not withdraw a bid
            raise InputError(f"{upload.name} holds no price. Fill it in, save it and upload it.")
        tables = [*sheet.tables, *private.own_terms(service.house.get(id).state, caller.name)]
        return actions.submit(
            service, id, caller.name, tables, at=at, round=round, notes=sheet.warnings
        )
    except OutOfTurn:
        raise
    except InputError as error:
        raise InputError(with_cells(error.faults, upload, limits)) from None


@router.get("/{id}/receipts")
def get_receipts(id: str, service: TheService, caller: TheCaller) -> list[Receipt]:
    """All your receipts, oldest first. The last of each round is the one that counts."""
    return list(service.house.get(id).receipts.get(caller.name, ()))


@router.put("/{id}/ready", response_model=models.Status)
def put_ready(
    id: str,
    service: TheService,
    caller: TheCaller,
    body: models.Readiness | None = None,
    round: Round = None,
) -> Any:
    """Say that you have finished this round. It may close once all bidders have."""

    def readied(record: Record) -> list[Event]:
        actions.require_round(record, round)
        ready = body is None or body.ready
        event = decide.ready(record.state, caller.name, ready, at=service.now())
        return [] if ready == (caller.name in record.state.ready) else [event]

    return private.status(service.house.change(id, readied), caller.name, service.now())


@router.get("/{id}/feedback", responses={202: {"description": "Clearing is under way."}})
def get_feedback(id: str, service: TheService, caller: TheCaller) -> Response:
    """What you alone may know of the last round."""
    state = service.house.get(id).state
    return JSONResponse(private.told(state, caller.name), 202 if state.phase == "clearing" else 200)


@router.get("/{id}/notice")
def get_notice(id: str, service: TheService, caller: TheCaller) -> dict[str, Any]:
    """Your final notice, once the award is published."""
    return digest(private.notice(service.house.get(id).state, caller.name))


@router.get("/{id}/notice.html", **file_of("html"))
def get_notice_file(id: str, service: TheService, caller: TheCaller) -> Response:
    """Your final notice as a file to keep."""
    document = private.notice(service.house.get(id).state, caller.name)
    return download(to_html(document), "notice.html")
