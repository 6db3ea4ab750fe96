"""The tables of bids that state a cost function."""

from lotwise.market.schema.spec import TableSpec

TABLES: tuple[TableSpec, ...] = ()
