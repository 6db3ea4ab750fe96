"""`lotwise serve`."""

import os
from typing import Annotated

import typer

from lotwise.market.faults import InputError

_EXTRA = ("alembic", "fastapi", "python_multipart", "sqlalchemy", "uvicorn")


def command(
    db: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            envvar="LOTWISE_DB",
            help="A SQLite file or a PostgreSQL URL; lotwise.db here by default.",
        ),
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The port; 0 takes any free one.")
    ] = 8000,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="The address to listen on.")
    ] = "127.0.0.1",
    url: Annotated[
        str | None,
        typer.Option("--url", metavar="URL", help="The public address, for links, behind a proxy."),
    ] = None,
    upload_limit: Annotated[
        int, typer.Option(metavar="MB", min=1, help="The largest request that a bidder may send.")
    ] = 10,
    new_token: Annotated[
        bool, typer.Option("--new-token", help="Replace a lost or leaked organiser's token.")
    ] = False,
    demo: Annotated[
        bool, typer.Option("--demo", help="Start with a filled example and a link for each role.")
    ] = False,
) -> None:
    """Run live auctions in the browser, with a JSON API.

    The organiser's token is LOTWISE_ADMIN_TOKEN, or is made and shown at the first start.
    """
    from importlib.util import find_spec

    if not all(map(find_spec, _EXTRA)):
        raise InputError("the service is not installed. Run: pip install 'lotwise[server]'")
    from lotwise.server.launch import serve

    serve(
        db,
        host=host,
        port=port,
        url=url,
        upload_limit=upload_limit,
        token=os.environ.get("LOTWISE_ADMIN_TOKEN", "").strip() or None,
        new_token=new_token,
        demo=demo,
    )
