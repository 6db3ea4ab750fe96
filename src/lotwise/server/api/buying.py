"""The routes of a buyer in a pooled purchase."""

from typing import Any

from fastapi import Response

from lotwise.reports.render.page import to_html
from lotwise.server import private
from lotwise.server.api import models
from lotwise.server.api.common import api_router, download, file_of
from lotwise.server.digests import digest
from lotwise.server.guards.routes import TheCaller, TheService

router = api_router("buyer")


@router.get("/{id}/buyer/lots", response_model=models.Listing)
def get_own_lots(id: str, service: TheService, caller: TheCaller) -> Any:
    """Your own lots."""
    return private.buyers_lots(service.house.get(id).state, caller.name)


@router.get("/{id}/statement")
def get_statement(id: str, service: TheService, caller: TheCaller) -> dict[str, Any]:
    """Your lots and your bill, once the award is published."""
    state = service.house.get(id).state
    told = digest(private.statement(state, caller.name))
    shares = state.results[-1].award.shares
    return {**told, "buyer": caller.name, "share": shares and shares.buyers.get(caller.name)}


@router.get("/{id}/statement.html", **file_of("html"))
def get_statement_file(id: str, service: TheService, caller: TheCaller) -> Response:
    """Your statement as a file to keep."""
    document = private.statement(service.house.get(id).state, caller.name)
    return download(to_html(document), "statement.html")
