"""The repeats of a rule, and the slots and money in each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lotwise.clearing.draft import Draft, Matrix
from lotwise.market.arrays import Flags, Floats, Ints
from lotwise.market.market import Market
from lotwise.market.names import Names
from lotwise.market.roster import Roster
from lotwise.market.rules import Scope


@dataclass(frozen=True, eq=False)
class Repeats:
    """Repeat r is the bidders of class `who[r]` on the lots of class `where[r]`.

    `slots[i]` lies in repeat `repeat[i]`. A class is numbered by its first member, and -1 is none.
    `bidder_repeat` is the repeat that holds a bidder's every lot, and so its overhead, or -1.
    """

    who: Ints
    where: Ints
    slots: Ints
    repeat: Ints
    lot_class: Ints
    bidder_repeat: Ints

    def __len__(self) -> int:
        return len(self.who)

    @property
    def all_lots(self) -> bool:
        return bool((self.lot_class == 0).all())


def find_repeats(
    draft: Draft,
    scope: Scope,
    per_bidder: tuple[str, ...] = (),
    per_lot: tuple[str, ...] = (),
    *,
    even_empty: bool = True,
) -> Repeats:
    """Repeats with no slot can break only a minimum, so they are left out unless `even_empty`."""
    market = draft.market
    size = len(market.lots)
    bidder_class = _classes(market.bidders, per_bidder, market.bidding if per_bidder else None)
    lot_class = _classes(market.lots, per_lot, scope.lots)
    named = scope.bidders & (bidder_class >= 0)
    inside = named[draft.slot_bidder]
    held = np.array(sorted(market.incumbents) if scope.incumbent else [], dtype=np.int64).reshape(
        -1, 2
    )
    held = held[(bidder_class[held[:, 0]] >= 0) & (lot_class[held[:, 1]] >= 0)]
    if len(held):
        inside |= np.isin(draft.slot_bidder * size + draft.slot_lot, held[:, 0] * size + held[:, 1])
    slots = np.flatnonzero(inside)
    slots = slots[lot_class[draft.slot_lot[slots]] >= 0]
    slot_key = bidder_class[draft.slot_bidder[slots]] * size + lot_class[draft.slot_lot[slots]]

    keys = [slot_key]
    if not per_bidder and not per_lot:
        keys.append(np.array([max(_first(lot_class), 0)]))
    elif even_empty:
        who = np.unique(bidder_class[named]) if per_bidder else np.zeros(int(named.any()), np.int64)
        keys.append((who[:, None] * size + np.unique(lot_class[lot_class >= 0])).ravel())
        keys.append(bidder_class[held[:, 0]] * size + lot_class[held[:, 1]])
        if scope.incumbent and not per_bidder:
            has_incumbent = market.lots.table.texts("incumbent").map(bool, bool)
            keys.append(lot_class[has_incumbent & (lot_class >= 0)])
    known = np.unique(np.concatenate(keys))
    whole = named & np.isin(bidder_class * size, known) & (lot_class == 0).all()
    bidder_repeat = np.where(whole, np.searchsorted(known, bidder_class * size), -1)
    who, where = np.divmod(known, size)
    return Repeats(who, where, slots, np.searchsorted(known, slot_key), lot_class, bidder_repeat)


def _first(classes: Ints) -> int:
    return int(classes[np.argmax(classes >= 0)])


def _classes(roster: Roster, columns: tuple[str, ...], chosen: Flags | None) -> Ints:
    """For each one chosen, the first that agrees with it in these columns; else -1, as for blanks."""
    inside = np.ones(len(roster), dtype=bool) if chosen is None else chosen.copy()
    label = np.zeros(len(roster), dtype=np.int64)
    for column in columns:
        cells = roster.attribute(column)
        assert cells is not None
        value = cells.map(Names(cells.values).find)
        inside &= value >= 0
        label = np.unique(label * (len(roster) + 1) + value, return_inverse=True)[1]
    members = np.flatnonzero(inside)
    _, first, inverse = np.unique(label[members], return_index=True, return_inverse=True)
    classes = np.full(len(roster), -1)
    classes[members] = members[first[inverse]]
    return classes


def spend(draft: Draft, repeats: Repeats, overhead: Floats) -> Matrix:
    """The money of each repeat, with fixed costs where it spans all lots."""
    columns = np.flatnonzero(overhead)
    repeat = repeats.bidder_repeat[draft.bidder[columns]]
    columns, repeat = columns[repeat >= 0], repeat[repeat >= 0]
    booked = draft.sum_slots(draft.booked, repeats.slots, repeats.repeat, len(repeats))
    return booked + draft.terms(repeat, columns, overhead[columns], len(repeats))


def label(
    market: Market, per_bidder: tuple[str, ...], per_lot: tuple[str, ...], who: int, where: int
) -> str:
    """A repeat in the user's words, such as 'Acme, day Mon'."""
    words = []
    for roster, columns, member in (
        (market.bidders, per_bidder, who),
        (market.lots, per_lot, where),
    ):
        for column in columns:
            cells = roster.attribute(column)
            assert cells is not None
            words.append(
                cells[member] if column in ("bidder", "lot") else f"{column} {cells[member]}"
            )
    return ", ".join(words)
