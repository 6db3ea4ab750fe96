"""What the routes of all roles share."""

from __future__ import annotations

from typing import Any

from fastapi import APIRouter, Depends, Response, UploadFile
from fastapi.security import HTTPBearer

from lotwise.files import Upload
from lotwise.server.api.models import Problem
from lotwise.server.guards.routes import router_for
from lotwise.server.storage.access import Role

TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
    "json": "application/json",
    "jsonl": "application/x-ndjson",
}
_MEANINGS = {
    400: "The body cannot be read.",
    401: "No token, or one that is unknown or revoked.",
    403: "The token is for another role or auction.",
    404: "There is no such auction, round or result.",
    409: "The auction is not at a point where this can be done. Nothing was changed.",
    413: "The body is too large.",
    422: "The content is at fault. Nothing was changed.",
    429: "Too many requests.",
}
PROBLEMS: dict[int | str, dict[str, Any]] = {
    status: {"model": Problem, "description": meaning} for status, meaning in _MEANINGS.items()
}


class _Described(HTTPBearer):
    """Puts the scheme in the OpenAPI description. The route itself has checked the token."""

    async def __call__(self) -> None:  # type: ignore[override]
        return None


def api_router(role: Role) -> APIRouter:
    bearer = Depends(_Described(scheme_name="token"))
    return router_for(
        role, prefix="/api/auctions", tags=[role], responses=PROBLEMS, dependencies=[bearer]
    )


def file_of(suffix: str) -> dict[str, Any]:
    """The options of a route that answers with a file."""
    return {"response_class": Response, "responses": {200: {"content": {TYPES[suffix]: {}}}}}


def saved_as(name: str) -> dict[str, Any]:
    """The options of a response that a browser saves. `name` holds nothing that a user wrote."""
    disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
    return {"media_type": TYPES[name.rpartition(".")[2]], "headers": disposition}


def download(content: bytes | str, name: str) -> Response:
    return Response(content, **saved_as(name))


def uploaded(file: UploadFile) -> Upload:
    name = (file.filename or "upload").encode(errors="replace").decode()
    return Upload(name[-200:], file.file.read())
