"""The tables of bids that state a cost function."""

from lotwise.market.schema.spec import BIDDER, LOT, Column, TableSpec

_RESOURCE = Column("resource", "text", "The resource's name.", required=True)
_VARIABLE = Column("variable", "text", "The variable's name.", required=True)
_CONSTRAINT = Column("constraint", "text", "The constraint's name.", required=True)

TABLES = (
    TableSpec(
        "carriers",
        "A cost function as the bid, on every lot with an origin and a destination: the cheapest closed tours over the loads won.",
        (
            BIDDER,
            Column("loaded_rate", "nonnegative", "The cost of a loaded mile.", required=True),
            Column("empty_rate", "nonnegative", "The cost of an empty mile.", required=True),
            Column(
                "min_miles", "nonnegative", "The fewest miles, loaded and empty, if it wins loads."
            ),
            Column("max_miles", "nonnegative", "The most miles, loaded and empty."),
            Column("max_tour_miles", "nonnegative", "The longest tour, loaded and empty."),
        ),
        by_bidder=True,
    ),
    TableSpec(
        "carrier_loads",
        "Exceptions to a carrier's loaded rate.",
        (BIDDER, LOT, Column("cost", "number", "The cost of one load.", required=True)),
        by_bidder=True,
    ),
    TableSpec(
        "carrier_moves",
        "Exceptions to a carrier's empty rate, such as cheap backhauls. A row holds one way only.",
        (
            BIDDER,
            Column("from", "text", "Where the empty move starts.", required=True),
            Column("to", "text", "Where it ends.", required=True),
            Column("cost", "number", "The cost of the move.", required=True),
        ),
        by_bidder=True,
    ),
    TableSpec(
        "synergies",
        "What two lots are worth to a bidder together, beyond its bids on them.",
        (
            BIDDER,
            LOT,
            Column("other_lot", "text", "The second lot.", required=True),
            Column(
                "value",
                "number",
                "Added to the bidder's total if it wins some of both lots. Either sign.",
                required=True,
            ),
        ),
        by_bidder=True,
    ),
    TableSpec(
        "resources",
        "Capacity that a bidder's lots share, such as machine hours.",
        (
            BIDDER,
            _RESOURCE,
            Column("available", "nonnegative", "How much there is.", required=True),
        ),
        by_bidder=True,
    ),
    TableSpec(
        "usage",
        "What each lot takes of a resource, whichever of the bidder's bids wins it.",
        (
            BIDDER,
            _RESOURCE,
            LOT,
            Column("per_unit", "nonnegative", "What one unit of the lot takes.", required=True),
        ),
        by_bidder=True,
    ),
    TableSpec(
        "model_variables",
        "A linear model as the bid. A bundle costs the least that the model allows (in a sale, it is worth the most). A bidder that wins nothing is bound by none of it.",
        (
            BIDDER,
            _VARIABLE,
            Column("lot", "text", "If given, the variable is units of this lot."),
            Column(
                "cost", "number", "What one unit of the variable adds to the bid; 0 by default."
            ),
            Column("min", "number", "The least value; 0 by default."),
            Column("max", "number", "The greatest value; by default the lot's quantity, or none."),
            Column("integer", "flag", "Yes for whole values, which units of most lots are anyway."),
        ),
        by_bidder=True,
    ),
    TableSpec(
        "model_constraints",
        "The limits of a linear model, each on a sum of terms.",
        (
            BIDDER,
            _CONSTRAINT,
            Column("min", "number", "The least that the sum may be."),
            Column("max", "number", "The most that it may be."),
        ),
        by_bidder=True,
    ),
    TableSpec(
        "model_terms",
        "The terms of a linear model's constraints.",
        (
            BIDDER,
            _CONSTRAINT,
            _VARIABLE,
            Column("coefficient", "number", "What the variable is multiplied by.", required=True),
        ),
        by_bidder=True,
    ),
)
