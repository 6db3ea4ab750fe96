"""The tables that only `advise` and `simulate` read."""

from lotwise.market.schema.spec import BIDDER, LOT, Column, TableSpec

TABLES = (
    TableSpec(
        "prices",
        "Announced unit prices.",
        (
            LOT,
            Column("price", "number", "The announced price of one unit.", required=True),
        ),
    ),
    TableSpec(
        "costs",
        "A bidder's own unit costs and capacity.",
        (
            BIDDER,
            LOT,
            Column("cost", "number", "The cost of one unit.", required=True),
            Column("bid", "text", "Rows with one bidder and bid are one cost scenario."),
            Column("min_quantity", "nonnegative", "The smallest run."),
            Column("max_quantity", "nonnegative", "The capacity."),
        ),
    ),
)
