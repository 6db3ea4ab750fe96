"""The headers of every response, and the one line that is logged for it."""

from __future__ import annotations

import logging
import time

from starlette.datastructures import MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

log = logging.getLogger("lotwise.server")

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}
_FAILED = "The server failed, and may not have stored this. Sending it again does no harm."


class Headers:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        began, status = time.monotonic(), 0

        async def stamped(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, headers = message["status"], MutableHeaders(scope=message)
                headers.update(_HEADERS)
                static = scope["path"].startswith("/static/")
                headers["Cache-Control"] = "no-cache" if static else "no-store"
                if scope["scheme"] == "https":
                    headers["Strict-Transport-Security"] = "max-age=31536000"
            await send(message)

        try:
            await self._app(scope, receive, stamped)
        except Exception:
            if status:
                raise
            log.exception("A request failed.")
            await JSONResponse({"detail": _FAILED, "faults": []}, 500)(scope, receive, stamped)
        # The route's pattern and not the address, into which someone may have pasted a token.
        route = getattr(scope.get("route"), "path", "-")
        level = logging.DEBUG if scope["method"] == "GET" and status < 400 else logging.INFO
        milliseconds = 1000 * (time.monotonic() - began)
        log.log(level, "%s %s %d %.0f ms", scope["method"][:7], route, status, milliseconds)
