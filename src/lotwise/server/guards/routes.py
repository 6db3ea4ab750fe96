"""Routes that know who may call them.

The caller is identified before a byte of the body is read, so a stranger can neither make the
server parse a file nor learn from a validation message.
"""

from __future__ import annotations

import contextlib
from collections.abc import AsyncIterator, Callable, Coroutine
from typing import Annotated, Any, ClassVar

from fastapi import APIRouter, Depends, Request, Response
from fastapi.routing import APIRoute
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from lotwise.files.json_form import parse_json
from lotwise.market.faults import InputError
from lotwise.server.guards import cookies
from lotwise.server.refusals import Refusal
from lotwise.server.service import Service
from lotwise.server.settings import MEGABYTE, file_limits
from lotwise.server.storage import access
from lotwise.server.storage.access import Caller, Role

_PUBLIC_BYTES = 4096
_UNKNOWN = (
    "You are not signed in, or your link was revoked or replaced. Open your latest link again, "
    "or send its token as 'Authorization: Bearer TOKEN'."
)
_STALE_PAGE = (
    "This page is out of date: another link was opened in this browser since. "
    "Nothing was changed. Reload the page."
)


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _service(request: Request) -> Service:
    return service_of(request)


async def _caller(request: Request) -> Caller:
    caller: Caller = request.state.caller
    return caller


TheService = Annotated[Service, Depends(_service)]
TheCaller = Annotated[Caller, Depends(_caller)]


class _ReadRequest(Request):
    """A request whose body is already here: a form with files, or else strict JSON."""

    def __init__(self, request: Request, body: bytes, parsed: Any, *, form: bool) -> None:
        scope = request.scope
        if not form:  # `curl -d` calls its JSON a form
            others = [header for header in scope["headers"] if header[0] != b"content-type"]
            scope["headers"] = [*others, (b"content-type", b"application/json")]
        super().__init__(scope, request.receive)
        self._body, self._parsed = body, parsed

    async def json(self) -> Any:
        return self._parsed


class GuardedRoute(APIRoute):
    role: ClassVar[Role | None]

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            service = service_of(request)
            if self.role:
                request.state.caller = await _admit(request, service, self.role)
            if self.body_field is None:
                return await handle(request)
            most = _most_bytes(service, self.role)
            body = await _read(request, most)
            async with _turn(request, service, len(body)):
                form = "multipart" in getattr(self.body_field.field_info, "media_type", "")
                parsed = None if form or not body else await run_in_threadpool(_parse, body, most)
                return await handle(_ReadRequest(request, body, parsed, form=form))

        return guarded


def router_for(role: Role | None, **options: Any) -> APIRouter:
    """A router whose routes are open to this role alone, or with None to anyone."""
    return APIRouter(route_class=type("Route", (GuardedRoute,), {"role": role}), **options)


@contextlib.asynccontextmanager
async def _turn(request: Request, service: Service, size: int) -> AsyncIterator[None]:
    """A bidder's request is stamped as soon as it is whole, and then waits its turn."""
    caller: Caller | None = getattr(request.state, "caller", None)
    if caller is None or caller.role != "bidder":
        yield
        return
    with service.house.arrivals.noted(caller.auction) as request.state.arrived:
        async with service.turns.take(caller.link, size):
            yield


async def turn_away(request: Request) -> Refusal:
    await service_of(request).strangers.admit(request.client.host if request.client else "")
    return Refusal(401, _UNKNOWN, {"WWW-Authenticate": "Bearer"})


async def _admit(request: Request, service: Service, role: Role) -> Caller:
    auction = request.path_params.get("id")
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    cookie = request.cookies.get(cookies.cookie_name(role, auction))
    changing = request.method not in ("GET", "HEAD")
    caller = None
    if scheme.lower() == "bearer":
        caller = await run_in_threadpool(access.by_token, service.database, token.strip())
    elif cookie:
        now = service.settings.clock()
        caller = await run_in_threadpool(access.by_cookie, service.database, cookie, now)
        if caller and changing:
            cookies.refuse_other_sites(request, service.settings.url)
        checked = changing or cookies.CSRF_HEADER in request.headers
        if caller and checked and not cookies.has_csrf_token(request, cookie):
            raise Refusal(403, _STALE_PAGE)
        request.state.csrf = cookies.csrf_token(cookie)
    if caller is None:
        raise await turn_away(request)
    await service.requests.admit(caller.link)
    if caller.role != role or (role != "organiser" and caller.auction != auction):
        raise Refusal(403, "Your link does not open this.")
    if changing and role == "bidder":
        await service.changes_by_bidders.admit(caller.link)
    return caller


def _most_bytes(service: Service, role: Role | None) -> int:
    if role == "organiser":
        return service.settings.organiser_bytes
    return service.settings.bidder_bytes if role == "bidder" else _PUBLIC_BYTES


async def _read(request: Request, most: int) -> bytes:
    too_large = Refusal(413, f"This is too large: the limit is {most / MEGABYTE:g} MB.")
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > most:
        raise too_large
    body = bytearray()
    try:
        async for piece in request.stream():
            body += piece
            if len(body) > most:
                raise too_large
    except ClientDisconnect:
        raise Refusal(400, "The request was cut short. Nothing was changed.") from None
    return bytes(body)


def _parse(body: bytes, most: int) -> Any:
    try:
        text = body.decode("utf-8-sig")
    except UnicodeError:
        raise InputError("the body is not UTF-8 text. Send JSON.") from None
    return parse_json(text, "", file_limits(most))
