"""The pages that anyone may open."""

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from lotwise.server.guards.cookies import cookie_name
from lotwise.server.guards.routes import TheService, router_for
from lotwise.server.pages.render import page
from lotwise.server.storage import access

router = router_for(None, include_in_schema=False)


@router.get("/")
def start(service: TheService, request: Request) -> Response:
    cookie = request.cookies.get(cookie_name("organiser", None))
    if cookie and access.by_cookie(service.database, cookie, service.now()):
        return RedirectResponse("/organiser", 303)
    return page(request, "join.html")


@router.get("/join")
def join(request: Request) -> Response:
    return page(request, "join.html")
