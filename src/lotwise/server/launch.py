"""Start a server: take the port, open the database, show the links, and serve until stopped."""

from __future__ import annotations

import contextlib
import gc
import ipaddress
import logging
import os
import re
import signal
import socket
import sys
import tempfile

import uvicorn

from lotwise.market.faults import InputError
from lotwise.server.app import make_app
from lotwise.server.service import Service, link_for
from lotwise.server.settings import MEGABYTE, Settings
from lotwise.server.storage import access
from lotwise.server.storage.database import Database

log = logging.getLogger("lotwise.server")
_SAFE_LENGTH = 24


def serve(
    db: str | None,
    *,
    host: str,
    port: int,
    url: str | None,
    upload_limit: int,
    token: str | None,
    new_token: bool,
    demo: bool,
) -> None:
    if token and new_token:
        raise InputError("LOTWISE_ADMIN_TOKEN is set. Change it, or unset it to use --new-token.")
    if token and not re.fullmatch(r"[!-~]{1,512}", token):
        raise InputError("LOTWISE_ADMIN_TOKEN must be up to 512 ASCII characters with no spaces.")
    settings = Settings(
        url=_public_url(url),
        bidder_bytes=upload_limit * MEGABYTE,
        organiser_bytes=max(Settings.organiser_bytes, upload_limit * MEGABYTE),
    )
    _start_logging()
    # Uvicorn passes the signal on once it has stopped; this lets the cleaning up below run.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with contextlib.ExitStack() as stack, contextlib.suppress(KeyboardInterrupt):
        listener = stack.enter_context(_listen(host, port))
        if demo and db is None:
            db = os.path.join(stack.enter_context(tempfile.TemporaryDirectory()), "demo.db")
        database = stack.enter_context(contextlib.closing(Database(db or "lotwise.db")))
        service = stack.enter_context(contextlib.closing(Service(database, settings)))
        address = settings.url or _local_url(listener)
        print(f"Serving {address} from {database.shown}. Stop with Ctrl-C.", flush=True)
        _warn(listener, settings, token)
        _greet_organiser(database, address, token, new_token)
        if demo:
            _show_demo(service, address)
        _calm_collector()
        service.start()
        config = uvicorn.Config(
            make_app(service),
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_keep_alive=130,  # longer than a proxy's, which would else reuse a closing socket
            timeout_graceful_shutdown=10,
        )
        uvicorn.Server(config).run([listener])


def _start_logging() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.WARNING)
    log.setLevel(logging.INFO)


def _calm_collector() -> None:
    """Bids are many small objects that stay. By default Python stops to search them all, often."""
    gc.freeze()
    gc.set_threshold(50_000, 10, 20)


def _public_url(url: str | None) -> str | None:
    if url is not None and not re.fullmatch(r"https?://[^/?#@\s]+/?", url):
        raise InputError(f"--url cannot be {url!r}. Give a host alone: https://tenders.example.com")
    return url and url.rstrip("/")


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown host"
        message = f"cannot listen on {host}, port {port}: {reason}. Change --port or --host."
        raise InputError(message) from None
    # Connections inherit this. Without it, each answer on a kept connection waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _local_url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ipaddress.ip_address(host).is_unspecified:
        host = "localhost"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _warn(listener: socket.socket, settings: Settings, token: str | None) -> None:
    local = ipaddress.ip_address(listener.getsockname()[0]).is_loopback
    if not local and not (settings.url or "").startswith("https:"):
        log.warning("Bids will cross the network unencrypted. Use a TLS proxy, and give --url.")
    if token and len(token) < _SAFE_LENGTH:
        log.warning("LOTWISE_ADMIN_TOKEN is short enough to guess. Use 32 random characters.")


def _greet_organiser(database: Database, address: str, token: str | None, renew: bool) -> None:
    if token:
        access.set_organiser(database, token)
        print("The organiser signs in with LOTWISE_ADMIN_TOKEN.", flush=True)
    elif renew or not access.has_organiser(database):
        token = access.new_secret()
        access.set_organiser(database, token)
        print(f"Organiser token (shown only now): {token}")
        print(f"Organiser: {link_for(address, token)}", flush=True)
    else:
        print("The organiser's token is unchanged. If it is lost, use --new-token.", flush=True)


def _show_demo(service: Service, address: str) -> None:
    from lotwise.server.demo import fill

    for holder, token in fill(service).items():
        print(f"{holder}: {link_for(address, token)}", flush=True)
