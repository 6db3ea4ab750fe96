"""The cookie of a session, and the proof that a request came from one of its pages."""

from __future__ import annotations

import hmac
from urllib.parse import urlsplit

from starlette.requests import Request

from lotwise.server.refusals import Refusal
from lotwise.server.storage.access import Role

CSRF_HEADER = "X-CSRF-Token"


def cookie_name(role: Role, auction: str | None) -> str:
    """One for each role and auction, so that a browser can hold several links at once."""
    return "lotwise_organiser" if role == "organiser" else f"lotwise_{role}_{auction}"


def csrf_token(cookie: str) -> str:
    """Tied to the session, so that a tab left open cannot bid under a link that was opened later."""
    return hmac.new(cookie.encode(errors="replace"), b"csrf", "sha256").hexdigest()


def has_csrf_token(request: Request, cookie: str) -> bool:
    given = request.headers.get(CSRF_HEADER, "")
    return hmac.compare_digest(given.encode(errors="replace"), csrf_token(cookie).encode())


def refuse_other_sites(request: Request, own_url: str | None) -> None:
    """Browsers say where a request comes from. Scripts say nothing, and need not."""
    site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin")
    if site is not None:
        own = site in ("same-origin", "none")
    else:
        hosts = (request.headers.get("host"), urlsplit(own_url or "").netloc or None)
        own = origin is None or origin.partition("://")[2] in hosts
    if not own:
        raise Refusal(403, "This request came from another site, and was refused.")
