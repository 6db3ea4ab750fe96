"""The tables. A change here needs a migration; a test compares the two."""

from sqlalchemy import Boolean, Column, Double, ForeignKey, Integer, MetaData, String, Table, Text

metadata = MetaData()

# An index of the logs, so that neither the list of auctions nor a restart has to replay them all.
auctions = Table(
    "auctions",
    metadata,
    Column("id", String(32), primary_key=True),
    Column("created", Double, nullable=False),
    Column("busy", Boolean, nullable=False),
    Column("summary", Text, nullable=False),
)

# Triggers refuse every change but an insert. The key lets only one entry follow another.
entries = Table(
    "entries",
    metadata,
    Column("auction", String(32), ForeignKey("auctions.id"), primary_key=True),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("hash", String(64), nullable=False),
    Column("body", Text, nullable=False),
)

# Live links alone: revoking one deletes it, and its sessions with it.
links = Table(
    "links",
    metadata,
    Column("token_hash", String(64), primary_key=True),
    Column("role", String(16), nullable=False),
    Column("auction", String(32), ForeignKey("auctions.id"), index=True),
    Column("name", Text, nullable=False),
)

sessions = Table(
    "sessions",
    metadata,
    Column("cookie_hash", String(64), primary_key=True),
    Column(
        "link",
        String(64),
        ForeignKey("links.token_hash", ondelete="CASCADE"),
        nullable=False,
        index=True,
    ),
    Column("expires", Double, nullable=False),
)
