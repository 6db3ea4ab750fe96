"""What stands once a submission meets the bidder's earlier bids.

With binding bids nothing is taken back. A bid of the same shape as an earlier one reprices it; any
other is added, and kept apart from each earlier bid on the same lot that was not sent with it. So
the provisional award stays possible, and nobody wins more of a lot than it offered in one round.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from lotwise.market.faults import listing
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.rounds.book import Bid, Book
from lotwise.rounds.conditions import carry_conditions

# Pairs to keep apart, for each bid in the book, beyond which the program would swell.
_PAIRS_PER_BID = 50


@dataclass(frozen=True)
class Carried:
    """`changed` are the sent bids that offer something new, `worse` those that retreat."""

    book: Book
    changed: tuple[Bid, ...]
    worse: tuple[tuple[Bid, Bid], ...] = ()
    notes: tuple[str, ...] = ()


def carry(old: Book, sent: Book, own: Market, *, binding: bool) -> Carried:
    """`own` is the market of the submission alone."""
    carried = _bind(old, sent, own) if binding and old else _replace(old, sent)
    book = carried.book
    fresh = {line[0] for bid in carried.changed for line in bid.lines}
    if book.others != old.others or book.terms != old.terms:
        fresh.update(own.offers[1].tolist(), (line[0] for bid in book.bids for line in bid.lines))
    return replace(carried, book=replace(book, fresh=frozenset(fresh)))


def _replace(old: Book, sent: Book) -> Carried:
    known = {(bid.shape, bid.money): bid for bid in old.bids}
    earlier = [known.get((bid.shape, bid.money)) for bid in sent.bids]
    pairs = list(zip(sent.bids, earlier, strict=True))
    bids = tuple(bid._replace(at=was.at) if was else bid for bid, was in pairs)
    book = Book(bids, sent.others, {**old.terms, **sent.terms}, held=old.held)
    return Carried(book, tuple(bid for bid, was in pairs if was is None))


def _bind(old: Book, sent: Book, own: Market) -> Carried:
    sign = own.settings.sign
    restated: dict[str, Bid] = {}
    added, changed, worse = [], [], []
    for bid, was in _matches(old, sent, sign):
        if was and was.no_worse_than(bid, sign):
            restated[was.name] = was
            if was.money != bid.money:
                worse.append((bid, was))
            continue
        changed.append(bid)
        if was and bid.no_worse_than(was, sign):
            restated[was.name] = bid
        else:
            added.append(bid)
    others, terms, notes = carry_conditions(old, sent, own)
    left = [bid for bid in old.bids if bid.name not in restated]
    pairs = [] if terms.get("max_bids", 2) <= 1 else _overlaps(left, added, own)
    lapsed: set[str] = set()
    if pairs is None:
        winning = {name for name, _ in old.held}
        shared = {line[0] for bid in added for line in bid.lines}
        lapsed = {
            bid.name for bid in left if any(line[0] in shared for line in bid.lines)
        } - winning
        pairs = _overlaps([bid for bid in left if bid.name in winning], added, own, capped=False)
        notes.append(
            f"{len(lapsed):,} earlier losing bids give way to your new ones on their lots."
        )
    standing = {bid.name: restated.get(bid.name, bid) for bid in old.bids if bid.name not in lapsed}
    names = _unique_names(standing, changed)
    earlier = [(a, b) for a, b in old.apart if left and a in names and b in names]
    book = Book(
        (*(_named(bid, names[name]) for name, bid in standing.items()), *added),
        others,
        terms,
        (*((names[a], names[b]) for a, b in earlier), *((names[a], b) for a, b in pairs or ())),
        {(names[name], lot): units for (name, lot), units in old.held.items() if name in names}
        | {place: units for place, units in old.held.items() if place[0] not in names},
    )
    if worse:
        shown = listing(repr(bid.name) for bid, _ in worse)
        notes.append(f"Bids are binding, so your earlier and better price stands for {shown}.")
    if len(left) > len(lapsed):
        shown = listing(repr(names[bid.name]) for bid in left if bid.name in names)
        notes.append(f"These earlier bids of yours still stand: {shown}.")
    return Carried(book, tuple(changed), tuple(worse), tuple(notes))


def _matches(old: Book, sent: Book, sign: int) -> list[tuple[Bid, Bid | None]]:
    """Each sent bid with the earlier one of its shape: by name, else best with best."""

    def merit(bid: Bid) -> float:
        return sign * sum(bid.money)

    free: dict[Any, dict[str, Bid]] = {}
    for bid in sorted(old.bids, key=merit):
        free.setdefault(bid.shape, {})[key(bid.name)] = bid
    found = {bid.name: free.get(bid.shape, {}).pop(key(bid.name), None) for bid in sent.bids}
    for bid in sorted(sent.bids, key=merit):
        if found[bid.name] is None and (alike := free.get(bid.shape)):
            found[bid.name] = alike.pop(next(iter(alike)))
    return [(bid, found[bid.name]) for bid in sent.bids]


def _overlaps(
    left: list[Bid], added: list[Bid], own: Market, *, capped: bool = True
) -> list[tuple[str, str]] | None:
    """The earlier and new bids that could add up on a lot, or None if they are too many."""
    lots = own.lots
    single = ~lots.split | ((lots.quantity <= 1) & ~lots.divisible)
    shareable = (~single | own.settings.surplus_allowed).tolist()
    # Bids are gathered by their groups, so that an XOR bidder's are passed over all at once.
    on_lot: dict[int, dict[frozenset[str], list[str]]] = {}
    for bid in left:
        for lot, _, _ in bid.lines:
            if shareable[lot]:
                on_lot.setdefault(lot, {}).setdefault(bid.groups, []).append(bid.name)
    pairs: list[tuple[str, str]] = []
    for bid in added:
        met = {
            name
            for lot, _, _ in bid.lines
            for groups, names in on_lot.get(lot, {}).items()
            if not groups & bid.groups
            for name in names
        }
        pairs += [(name, bid.name) for name in sorted(met)]
        if capped and len(pairs) > _PAIRS_PER_BID * (len(left) + len(added)):
            return None
    return pairs


def _unique_names(standing: dict[str, Bid], changed: Iterable[Bid]) -> dict[str, str]:
    """Each earlier bid's name from now on. A new bid has first claim on its own."""
    new = {key(bid.name): bid for bid in changed}
    taken = {*new, *map(key, standing)}
    names = {}
    for name, bid in standing.items():
        names[name] = bid.name
        if new.get(key(bid.name), bid) is not bid:
            tries = (f"{bid.name} (round {bid.round}{'+' * more})" for more in count())
            names[name] = next(each for each in tries if key(each) not in taken)
            taken.add(key(names[name]))
    return names


def _named(bid: Bid, name: str) -> Bid:
    return bid if bid.name == name else bid._replace(name=name)
