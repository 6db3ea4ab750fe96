"""The routes that need no token: health, and the exchange of a link for a cookie."""

from fastapi import Request, Response
from starlette.concurrency import run_in_threadpool

from lotwise.server.api.common import PROBLEMS
from lotwise.server.api.models import Token
from lotwise.server.guards import cookies
from lotwise.server.guards.routes import TheService, router_for, turn_away
from lotwise.server.storage import access

router = router_for(None, tags=["anyone"])


@router.get("/healthz")
def health(service: TheService) -> dict[str, str]:
    """Answers if the server is up and can read its database."""
    access.has_organiser(service.database)
    return {"status": "ok"}


@router.post("/api/session", responses=PROBLEMS)
async def sign_in(
    body: Token, service: TheService, request: Request, response: Response
) -> dict[str, str]:
    """Exchange a token for an HttpOnly cookie. Changes made by cookie need `X-CSRF-Token`."""
    cookies.refuse_other_sites(request, service.settings.url)
    caller = await run_in_threadpool(access.by_token, service.database, body.token.strip())
    if caller is None:
        raise await turn_away(request)
    await service.requests.admit(caller.link)
    cookie = await run_in_threadpool(access.start_session, service.database, caller, service.now())
    response.set_cookie(
        cookies.cookie_name(caller.role, caller.auction),
        cookie,
        max_age=access.SESSION_SECONDS,
        httponly=True,
        secure=(service.settings.url or str(request.base_url)).startswith("https:"),
        samesite="lax",
    )
    page = "/organiser" if caller.role == "organiser" else f"/{caller.role}/{caller.auction}"
    return {"role": caller.role, "page": page, "csrf": cookies.csrf_token(cookie)}


@router.delete("/api/session", responses=PROBLEMS)
def sign_out(service: TheService, request: Request, response: Response) -> dict[str, str]:
    """End the session that `X-CSRF-Token` belongs to. The link itself stays valid."""
    for name, cookie in request.cookies.items():
        if name.startswith("lotwise_") and cookies.has_csrf_token(request, cookie):
            access.end_session(service.database, cookie)
            response.delete_cookie(name)
    return {"page": "/join"}
