"""Put the routes, pages and guards together."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

import lotwise
from lotwise.server.api import bidding, buying, results, running, sessions
from lotwise.server.api.problems import handle_problems
from lotwise.server.guards.headers import Headers
from lotwise.server.pages import entrance, guests, organiser
from lotwise.server.service import Service

ROUTERS = (
    *(module.router for module in (sessions, running, results, bidding, buying)),
    *(entrance.router, organiser.router, guests.bidders, guests.buyers),
)
# Recent versions of FastAPI can hand request bodies to OpenTelemetry. Older ones ignore this.
_NO_TELEMETRY: dict[str, Any] = {
    "telemetry": dict.fromkeys(("tracing", "metrics", "logs", "auto_configure"), False)
}


def make_app(service: Service) -> FastAPI:
    app = FastAPI(
        title="lotwise",
        version=lotwise.__version__,
        summary="Run sealed-bid and multi-round combinatorial auctions.",
        docs_url=None,  # both viewers load scripts from the network
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        **_NO_TELEMETRY,
    )
    app.state.service = service
    for router in ROUTERS:
        app.include_router(router)
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("pages") / "static"))
    handle_problems(app)
    app.add_middleware(Headers)
    return app
