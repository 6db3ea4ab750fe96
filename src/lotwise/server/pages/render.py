"""Fill a template."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import jinja2
from fastapi import Request
from fastapi.responses import HTMLResponse

from lotwise.reports.wording import counted, percent
from lotwise.server.guards.routes import service_of

_templates = jinja2.Environment(
    loader=jinja2.PackageLoader("lotwise.server.pages"),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters.update(counted=counted, percent=percent)
_TITLES = {401: "Please sign in", 403: "Not open to you", 404: "Not found", 409: "Not yet"}


def page(request: Request, template: str, *, every: float = 5, **context: Any) -> HTMLResponse:
    """The page's live parts are fetched again `every` so many seconds."""
    frame = {
        "caller": getattr(request.state, "caller", None),
        "csrf": getattr(request.state, "csrf", ""),
        "now": service_of(request).now(),
        "every": every,
    }
    return HTMLResponse(_templates.get_template(template).render(**frame, **context))


def refusal_page(
    request: Request, status: int, reason: str, headers: Mapping[str, str] | None
) -> HTMLResponse:
    if status == 401:
        reason = "Your session has ended, or your link was replaced. Open your latest link again."
    response = page(request, "refusal.html", title=_TITLES.get(status, "Sorry"), reason=reason)
    response.status_code = status
    response.headers.update(headers or {})
    return response
