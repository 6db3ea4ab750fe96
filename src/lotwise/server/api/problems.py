"""Errors as answers: `{detail, faults}` for the API, and a page for a browser."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from lotwise.market.faults import Fault, InputError
from lotwise.rounds import OutOfTurn
from lotwise.server.pages.render import refusal_page
from lotwise.server.refusals import Refusal
from lotwise.server.worker import WorkerFailed

_MOST_FAULTS = 200


def handle_problems(app: FastAPI) -> None:
    for kind in (Refusal, InputError, RequestValidationError, HTTPException, WorkerFailed):
        app.add_exception_handler(kind, _answer)


async def _answer(request: Request, error: Exception) -> Response:
    if isinstance(error, Refusal):
        return _problem(request, error.status, str(error), headers=error.headers)
    if isinstance(error, HTTPException):
        return _problem(request, error.status_code, f"{error.detail}.", headers=error.headers)
    if isinstance(error, OutOfTurn):
        text = str(error)
        return _problem(request, 409, text[:1].upper() + text[1:])
    if isinstance(error, RequestValidationError):
        # Pydantic's own answer repeats the input, which may be a token or megabytes long.
        error = InputError(Fault(_field_fault(each)) for each in error.errors())
    if isinstance(error, InputError):
        return _problem(request, 422, str(error), error.faults)
    return _problem(request, 503, "This could not be made. Try again, and see the server's log.")


def _field_fault(error: Mapping[str, Any]) -> str:
    field = ".".join(map(str, error["loc"][1:])) or error["loc"][0]
    return f"{field[:100]}: {error['msg'].removeprefix('Value error, ')}."


def _problem(
    request: Request,
    status: int,
    detail: str,
    faults: Sequence[Fault] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    if not request.scope["path"].startswith("/api/"):
        return refusal_page(request, status, detail, headers)
    listed = [_plain(fault) for fault in faults[:_MOST_FAULTS]]
    return JSONResponse({"detail": detail, "faults": listed}, status, headers)


def _plain(fault: Fault) -> dict[str, Any]:
    facts = asdict(fault)
    facts |= facts.pop("place")
    return {
        "text": str(fault),
        **{name: fact for name, fact in facts.items() if fact not in (None, "")},
    }
