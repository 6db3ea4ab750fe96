"""The tables of lots, bidders, priced bids and rules."""

from lotwise.market.schema.spec import BIDDER, LOT, Column, TableSpec

SETTINGS = (
    Column("direction", "text", "Whether you buy (the default) or sell.", choices=("buy", "sell")),
    Column(
        "coverage",
        "text",
        "For buying: exact (the default), or at_least if a surplus is free to discard. A sale gives out at most each quantity.",
        choices=("exact", "at_least"),
    ),
    Column("name", "text", "The title of reports."),
    Column("currency", "text", "Shown beside amounts, such as USD. Nothing is converted."),
    Column(
        "tie_break",
        "list",
        "What to prefer among equally good awards, most important first.",
        choices=("incumbents", "fewest_winners", "most_winners", "earliest"),
        private=True,
    ),
)

_GROUP = Column(
    "group", "list", "At most one of a bidder's bids in each group wins. A bid may be in several."
)
_PLAN = Column(
    "plan", "list", "At most one of a bidder's plans is used. A bid with no plan goes with any."
)
_SUBMITTED = Column(
    "submitted",
    "time",
    "When the bid was made, for tie_break earliest. Without it, earlier rows count as earlier.",
)
_BIDDERS = Column(
    "bidders",
    "list",
    "Empty for all; names; column=value; or incumbent, for each lot's own incumbent.",
)
_LOTS = Column("lots", "list", "Empty for all; names; or column=value.")
_SCENARIO = Column("scenario", "list", "The row holds only in these scenarios. Empty for always.")

TABLES = (
    TableSpec(
        "settings",
        "How the market works.",
        (
            Column("setting", "text", "The setting's name.", required=True),
            Column("value", "text", "Its value."),
        ),
    ),
    TableSpec(
        "lots",
        "What is bought or sold. Further columns are attributes for rules. Without this table, lots come from the bids, with their quantity column and any other column that is constant within each lot.",
        (
            LOT,
            Column("quantity", "nonnegative", "How many units; 1 by default."),
            Column(
                "reserve",
                "number",
                "The value of leaving one unit unawarded. Without it a purchase must fill the lot.",
                private=True,
            ),
            Column("split", "flag", "No if one bid must take all of the lot; yes by default."),
            Column(
                "divisible",
                "flag",
                "Yes if fractions of a unit may be awarded, as they are when the quantity is fractional.",
            ),
            Column("buyer", "text", "Whose lot this is in a pooled purchase.", private=True),
            Column("baseline", "number", "Today's unit price, for savings.", private=True),
            Column("incumbent", "list", "Who supplies the lot today.", private=True),
            Column("origin", "text", "Where the lane starts."),
            Column("destination", "text", "Where the lane ends."),
            Column(
                "miles", "nonnegative", "The lane's length; by default from distances or locations."
            ),
        ),
        attributes=True,
    ),
    TableSpec(
        "bidders",
        "Terms for whole bidders, who need not be listed. Further columns are attributes for rules.",
        (
            BIDDER,
            Column("fixed_cost", "nonnegative", "Added once if the bidder wins anything."),
            Column(
                "max_bids", "count", "The most bids of this bidder that may be accepted; 1 is XOR."
            ),
        ),
        attributes=True,
    ),
    TableSpec(
        "bids",
        "Prices per unit. With group, volume tiers and price functions.",
        (
            BIDDER,
            LOT,
            Column(
                "price", "number", "The price of one unit. Required unless rate_per_mile is given."
            ),
            Column(
                "rate_per_mile",
                "number",
                "Instead of price: the unit price is this times the lot's miles.",
            ),
            Column("min_charge", "nonnegative", "The least unit price, for short lanes."),
            Column(
                "bid", "text", "The bid's name. Rows with one bidder and bid are accepted together."
            ),
            Column(
                "min_quantity",
                "nonnegative",
                "The fewest units if the bid is accepted; 0 by default.",
            ),
            Column(
                "max_quantity",
                "nonnegative",
                "The most units; by default the lot's quantity, or min_quantity if that is more.",
            ),
            Column("fixed_cost", "nonnegative", "Due once if the bid is accepted."),
            _GROUP,
            _PLAN,
            _SUBMITTED,
        ),
        by_bidder=True,
    ),
    TableSpec(
        "packages",
        "All or nothing, for one total.",
        (
            BIDDER,
            Column("lots", "list", "'A; B*4' is all of lot A and 4 units of lot B.", required=True),
            Column("price", "number", "The price of the whole package.", required=True),
            Column("bid", "text", "The bid's name."),
            _GROUP,
            _PLAN,
            _SUBMITTED,
        ),
        by_bidder=True,
    ),
    TableSpec(
        "discounts",
        "A percentage off a bidder's unit bids on some lots, once it wins enough of those lots. Each lot gets the best discount reached.",
        (
            BIDDER,
            Column(
                "measure",
                "text",
                "What is counted, over unit bids and packages. Spend is before discounts and without fixed costs.",
                required=True,
                choices=("spend", "quantity", "lots"),
            ),
            Column(
                "threshold", "nonnegative", "The discount applies from this much on.", required=True
            ),
            Column("percent", "percent", "3 or 3% takes three in a hundred off.", required=True),
            _LOTS,
        ),
        by_bidder=True,
    ),
    TableSpec(
        "rules",
        "The buyer's limits on the award.",
        (
            Column("rule", "text", "The rule's name in messages and reports."),
            Column(
                "measure",
                "text",
                "What is limited.",
                required=True,
                choices=("winners", "lots", "quantity", "spend", "quantity_share", "spend_share"),
            ),
            _BIDDERS,
            _LOTS,
            Column(
                "per",
                "list",
                "Repeats the rule for each bidder, winner, lot, or value of a column of lots or bidders.",
            ),
            Column("min", "limit", "The least allowed. A share is 0.3 or 30%."),
            Column("max", "limit", "The most allowed."),
            Column(
                "penalty", "nonnegative", "Makes the rule soft: the cost of each unit of violation."
            ),
            _SCENARIO,
        ),
    ),
    TableSpec(
        "adjustments",
        "A bonus or malus used to compare bids. It never changes what is paid.",
        (
            Column(
                "percent",
                "percent",
                "5 or 5% makes the bids count as 5% higher, -5 as 5% lower. Rows add up.",
                required=True,
            ),
            _BIDDERS,
            _LOTS,
            _SCENARIO,
        ),
    ),
    TableSpec(
        "locations",
        "Places, for distances and maps.",
        (
            Column("location", "text", "The place's name.", required=True),
            Column("x", "number", "Miles east, for straight-line distances."),
            Column("y", "number", "Miles north."),
            Column("lat", "number", "Latitude in degrees, for great-circle distances."),
            Column("lon", "number", "Longitude in degrees."),
        ),
    ),
    TableSpec(
        "distances",
        "Miles between places. A row serves both ways unless the way back has its own.",
        (
            Column("from", "text", "Where the move starts.", required=True),
            Column("to", "text", "Where it ends.", required=True),
            Column("miles", "nonnegative", "Its length.", required=True),
        ),
    ),
)
