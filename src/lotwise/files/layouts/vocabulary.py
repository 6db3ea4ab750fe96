"""The words that people put in headers and cells, and what they mean."""

from __future__ import annotations

import re
from functools import lru_cache

from lotwise.files.currencies import CURRENCY
from lotwise.market.schema import TABLES

_WHO = (
    "(carrier|supplier|vendor|bidder|contractor|offeror|proposer|tenderer|haulier|provider"
    "|lieferant|anbieter|bieter|spediteur|fournisseur|transporteur|proveedor|transportista|leverancier)"
)
_WHAT = "(lot|lane|item|route|bid item|pay item|line item|product|part|material|article)"
_ID = "(id|no|nr|num|number|code|ref|reference|key)"
_MONEY = "(price|rate|cost|bid|quote|offer)"
_OFFERED = f"(your|new|net|flat|bid|quoted|offered|proposed|all in|line ?haul|freight|lane|{_WHO})"
_TODAY = "(current|today s|existing|historic|historical|incumbent|baseline|previous|last year s?)"
_UNITS = (
    "(quantity|quantities|qty|quan|volume|vol|loads|truckloads|shipments|demand|usage|eau"
    "|menge|anzahl|quantit[eé]|cantidad|aantal)"
)
_ABOUT = (
    "(est|estimated|approx|approximate|expected|forecast|forecasted|projected|total|bid|plan|planned"
    "|required|requested|order|item|lane|load|annual|yearly|monthly|weekly|(no|number)( of)?)"
)
_PAST = "(historic|historical|avg|average|(fy|cy) ?[0-9]{2,4}|20[0-9]{2})"
_EACH = "(per )?(unit|load|truckload|truck|shipment|trip|each|ea)"
_FROM, _TO = "(origin|orig|from|ship from|pick ?up)", "(destination|dest|to|ship to|delivery)"
_PART = "(name|location|city|town|city state|city st|state|st|province|zip ?[35]?|zip code|postal code|postcode|country)"  # noqa: E501

# For each meaning, its headers from the surest to the least sure. The meanings in brackets are
# no columns of the schema; the layouts make use of them.
_HEADERS = {
    "bidder": (
        f"{_WHO}( s)? name|name of {_WHO}",
        f"{_WHO}s?",
        "(company|firm)( name)?",
        f"{_WHO} ({_ID}|scac)|scac( code)?",
    ),
    "lot": (
        f"(lot|lane|route) {_ID}",
        f"((bid|pay|line) )?item {_ID}",
        "lane|route|(lot|lane|route) name",
        f"((bid|pay|line) )?item|sku|(sku|product|part|material|article) {_ID}",
        "item name|(product|part|material|article)( name)?|artikel(nummer| nr)?|artículo",
    ),
    "price": (
        f"({_OFFERED} )*unit (bid )?{_MONEY}( {_MONEY})?|({_OFFERED} )*{_MONEY} {_EACH}|per unit"
        "|(einzel|einheits|stück)preis|prix unitaire|precio unitario",
        f"({_OFFERED} )*(price|rate|quote)( quoted| offered| bid)?|line ?haul( charge)?|all in"
        "|preis|prix|precio|prijs",
        f"({_OFFERED} )*(cost|offer)|{_OFFERED} bid",
    ),
    "rate_per_mile": (
        f"(({_OFFERED}|{_MONEY}) )*(per (loaded )?(mile|mi)|rpm|cpm)( rate)?|mileage rate",
    ),
    "min_charge": ("(min|minimum) (flat )?(charge|chg|rate|price|fee)",),
    "min_quantity": (f"(min|minimum) (order )?({_UNITS}|units|order)|moq",),
    "max_quantity": (
        f"(max|maximum|offered|committed) ({_UNITS}|units|capacity)|({_WHO} )?capacity",
    ),
    "fixed_cost": ("(fixed|set ?up) (costs?|charge|fee)",),
    "quantity": (
        f"({_ABOUT} )*{_UNITS}( {_ABOUT}| per (year|yr|month|week|wk)| annually| count)*",
        f"({_ABOUT} )+units|units (required|needed|per (year|month|week))|(load|shipment) count",
        f"(({_ABOUT}|{_PAST}) )*({_UNITS}|moves|trips|forecast)( {_ABOUT}| {_PAST})*",
    ),
    "miles": (
        "((lane|total|loaded|est|estimated|one way) )?(miles|mileage)|distance (in )?(miles|mi)",
        "distance",
    ),
    "baseline": (f"{_TODAY} (unit )?(price|rate)( {_EACH})?|{_TODAY} unit cost",),
    "incumbent": (f"(current|existing|incumbent) {_WHO}( name)?",),
    "reserve": ("(reserve|reservation) (price|rate)",),
    "origin": (_FROM,),
    "destination": (_TO,),
    "lots": ("lanes|items|(lots|lanes|items) (included|in package)",),
    "bid": (f"(bid|package|bundle) ({_ID}|name)|package|bundle",),
    "min": ("minimum|at least",),
    "max": ("maximum|at most",),
    "lat": ("latitude",),
    "lon": ("longitude|lng|long",),
    "(origin part)": (f"({_FROM}|o) {_PART}",),
    "(destination part)": (f"({_TO}|d) {_PART}",),
    "(description)": (f"({_WHAT} )?(description|desc)( of (work|item))?",),
    "(line)": (f"(line )?{_ID}|line",),
    "(equipment)": ("(equipment|trailer|truck|vehicle|container)( type)?|mode",),
    "(unit)": ("units?|uom|unit of measure(ment)?",),
    "(total)": (
        f"(total|extended|ext|line|item|package|bundle|lump sum)( bid)?( ({_MONEY}|amount|total))?"
        "|extension|((bid|unit) )?amount|bid total",
    ),
    "(basis)": ("(rate|price|pricing|charge) (type|basis|unit|uom)|basis",),
    "(currency)": ("currency( code)?|curr|ccy",),
}
_PATTERNS = [
    (meaning, rank, re.compile(pattern))
    for meaning, patterns in _HEADERS.items()
    for rank, pattern in enumerate(patterns, 1)
]
# A remark in brackets does not change what these are; beside a price, it may.
_ANY_REMARK = ("lot", "bidder", "origin", "destination", "quantity")
_OWN_NAMES = {column.name.replace("_", "") for spec in TABLES.values() for column in spec.columns}
_TABLE_NAMES = {
    "lots": "lot|((lot|lane|item) list)|lanes?|items?",
    "bids": "bid|(volume )?tiers|more bids",
    "packages": "package( bids)?|bundles?",
    "bidders": "suppliers|vendors",
    "rules": "constraints|business rules",
}
_NO_BID = re.compile(
    r"[-–—−_.]+|x|n[ ./]?[abq]\.?|nil|none|null|pass|tbd|tba|declined?|withdrawn|no"
    r"|no[ -]?(bid|quote|offer|rate|price|service|response|capacity)"
    r"|(did )?not (bid|quoted?|offered|provided|available|applicable|serviced|submitted)|dnb"
)
# Words for what a column may hold that is no bidder's price.
_COMMON = frozenset(
    """a accessorial accessorials actual all allowance alt alternate amount and annual area average avg
    award awarded base baseline basis benchmark best bid bidder bidders bids budget by capacity carrier
    carriers category ceiling charge class code comment comments contract cost count cube current cwt date
    day days delta density dest destination deviation diff difference discount distance drop due est
    estimated ext extended fee for freight frequency fsc ft fuel grand group haul height high highest hours
    id in incumbent index item items kg kilometers km lane lanes last lat lb lbs lead length line linehaul
    load loads lon lot lots low lowest margin market max maximum mean median mi mile miles min minimum
    month monthly net no note notes number of on origin overall page pallet pallets part pay payment pct
    per percent phase pieces pos position previous price priority project qty quantity range rank ranking
    rate ref region reserve row saving savings schedule score section seq size spec spend spot spread std
    stop stops sub subtotal sum supplier surcharge target tax temp temperature terms the tier time to tons
    total totals transit type unit units unnamed value variance vat vendor volume vs week weekly weeks
    weight width winner winning year zip zone
    cheapest dwell tolls tonnes
    20ft 40ft 40hc 53ft container dry flatbed ftl intermodal ltl reefer solo team truckload van""".split()  # noqa: SIM905
)
_CHARGES = ("total", "base", "net", "current", "average", "avg", "target", "bid")
_SUMMARY = re.compile(
    r"\b(sub ?|grand )?totals?\b|^(sum|summe|gesamt|average|avg|mean|median|rank)\b"
    r"|^(low|lowest|high|highest) (bid|price|rate)|^(min|max)(imum)?$|^base bid$"
)
FOOTNOTE = re.compile(
    r"[*†‡]|# |\(?[0-9]\) |(notes?|source|nb|n\.b\.|remarks?|disclaimer|legend)\b ?[0-9]? ?[:–-]"
    r"|(generated|exported|printed|prepared|updated|report run|page [0-9]|end of|confidential)\b",
    re.I,
)
ERROR = re.compile(
    r"#(REF!|N/A|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!|BEZUG!|WERT!|NV)|#{4,}|Err:5\d\d"
)
ESTIMATE = re.compile(r"\b(estimate|engineer'?s est|opinion of (probable )?cost|budget)\b", re.I)
OWN_FIGURE = re.compile(
    r"\b(target|benchmark|baseline|current|incumbent|average|avg|median|lowest|low bid|previous"
    r"|last (year|paid)|historical|index|savings|total$)\b",
    re.I,
)
# In a header beside bidders' names: a measure of the lot, a period, or the buyer's own figure.
NO_FIRM = re.compile(
    r"\b(weight|tonnes|lbs|days|hours|pallets|benchmark|baseline|historical|forecast|shipments"
    r"|(fy|cy) ?[0-9]{2,4})\b|^budget(ed)?( [0-9]+)?$"
)
FIRM = re.compile(
    r" (inc|llc|ltd|corp|gmbh|logistics|trucking|transport|transportation|express|construction)$"
)
EXTRA_CHARGE = re.compile(
    r"\b(fuel|fsc|surcharges?|accessorials?|discount|tolls?|shipping|fees?)\b"
)
PER_MILE = re.compile(r"(\bper|/) ?(loaded )?(mile|mi)\b|\b(rpm|cpm)\b", re.I)


@lru_cache(maxsize=8192)
def spoken(header: str) -> str:
    """A header as lower-case words: 'UnitPrice ($/load)*' is 'unit price per load'."""
    text = CURRENCY.sub(" ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200].replace("_", " ")))
    text = re.sub(r"(?i)\((required|optional)\)", "", text).replace("#", " no ")
    text = re.sub(
        r"(?i)/ ?(?=(mi|mile|load|unit|each|ea|truck|year|yr|month|week|wk)\b)", " per ", text
    )
    words = " ".join(re.findall(r"[^\W_]+|%", text.casefold()))
    return re.sub(r"(?<!all) in$", "", words)  # what is left of 'in USD'


@lru_cache(maxsize=8192)
def meaning(header: str) -> tuple[str, int]:
    """What a usual header stands for, and how surely (1 is the surest); or ('', 0)."""
    words = spoken(header)
    scaled = re.search(r"000|\b(k|thousands?|%|m3|m³|cbm|cu|ft3|cubic)\b", words)
    bare = "" if scaled else spoken(header.partition("(")[0])
    for name, rank, pattern in _PATTERNS:
        if pattern.fullmatch(words) or (name in _ANY_REMARK and pattern.fullmatch(bare)):
            return name, rank
    return "", 0


def compact(text: str) -> str:
    return spoken(text).replace(" ", "")


def is_header(text: str) -> bool:
    """Whether this is the name of any table's column, or a usual header for one."""
    if not 0 < len(text) <= 80:
        return False
    return compact(text) in _OWN_NAMES or bool(meaning(text)[0])


def table_named(name: str) -> tuple[str | None, bool]:
    """The table that a file or sheet is named for, and whether by the table's own name."""
    words = re.sub(r" continued [0-9]+$", "", spoken(name))
    if (own := words.replace(" ", "_")) in TABLES:
        return own, True
    for table, pattern in _TABLE_NAMES.items():
        if re.fullmatch(pattern, words):
            return table, False
    return (f"{own}s" if f"{own}s" in TABLES else None), False


def is_no_bid(text: str) -> bool:
    if not 0 < len(text) <= 30 or text[-1].isdigit():
        return False
    return bool(_NO_BID.fullmatch(" ".join(CURRENCY.sub("", text).casefold().split())))


def is_common(text: str) -> bool:
    """Whether a text is all everyday words of a table: 'Total Cost' is, 'Total Logistics' is not."""
    words = spoken(text).split()
    if words == ["last"] or (words[1:] in (["freight"], ["line"]) and words[0] not in _CHARGES):
        return False
    return any(len(word) > 1 and word in _COMMON for word in words) and all(
        word in _COMMON or len(word) == 1 or word.isdigit() for word in words
    )


def mentions_total(text: str) -> bool:
    return bool(_SUMMARY.search(text[:200].casefold()))


def may_sum_up(text: str) -> bool:
    """Whether a text could label a total without saying so, as 'All lanes' can."""
    return bool(re.search(r"^(all|overall|combined)\b|\b(spend|sum|overall)\b", spoken(text)))


def is_total_label(text: str) -> bool:
    """Whether a text can be nothing but the label of a total, as 'Total station' can."""
    if not mentions_total(text):
        return False
    words = spoken(text.partition("(")[0])
    return (
        is_common(words)
        or text.endswith(":")
        or bool(re.search(r"total$|^(sub ?|grand )total|^total (amount|bid|base|for|of)\b", words))
        or words in ("summe", "gesamt")
    )
