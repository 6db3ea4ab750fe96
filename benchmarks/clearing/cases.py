"""The markets to clear: the shared files, and synthetic ones from a fresh seed."""

import csv
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

import lotwise

DATA = Path(os.environ.get("LOTWISE_DATA", Path(__file__).parents[3] / "shared" / "data"))
QUICK = [
    "L3_400_50_1",
    "L7_400_50_1",
    "arbitrary_280_40_seed1",
    "paths_1000_256_1",
    "regions_500_100_seed1",
    "scpb1",
]
# lotwise's limit and gap, and the peers' limit. Peers always aim for a gap of 1e-6.
_TENDERS = {"tender-2000": (30, 1e-3, 120), "tender-5000": (30, 1e-3, 30)}


@dataclass(frozen=True)
class Case:
    """`known` is the best known objective in the market's terms, and `optimal` says it is proven."""

    name: str
    load: Callable[[], lotwise.Market]
    known: float | None = None
    optimal: bool = False
    limit: float = 20
    gap: float = 1e-6
    peer_limit: float = 20
    fresh: bool = False


def shared() -> list[Case]:
    if not DATA.is_dir():
        return []
    with open(DATA / "known.csv", encoding="utf-8") as file:
        known = {row["instance"]: row for row in csv.DictReader(file)}
    sources = [(path, None) for path in sorted(DATA.glob("synthetic/tender-*"))]
    sources += [(path, "cats") for path in sorted(DATA.glob("cats/*.txt"))]
    for kind in ("scp", "rail", "spp"):
        sources += [(path, kind) for path in sorted(DATA.glob(f"orlib/{kind}*.txt"))]
    sources += [(path, None) for path in sorted(DATA.glob("synthetic/multi-unit-*"))]
    cases = []
    for path, kind in sources:
        row = known.get(path.stem)
        best = (float(row["objective"]), row["status"] == "optimal") if row else (None, False)
        load = partial(lotwise.read, path, format=kind)
        cases.append(Case(path.stem, load, *best, *_TENDERS.get(path.stem, ())))
    return cases


def fresh(seed: int) -> list[Case]:
    loads = {
        "small-bundles": partial(bundles, seed, "sell", 50, 450, 3),
        "large-bundles": partial(bundles, seed, "sell", 50, 350, 10),
        "covering": partial(bundles, seed, "buy", 40, 300, 4),
        "tender": partial(lotwise.generate, "tender", seed=seed, lots=400),
        "multi-unit": partial(lotwise.generate, "multi-unit", seed=seed, lots=20, bids=500),
    }
    return [Case(f"fresh-{name}-{seed}", load, fresh=True) for name, load in loads.items()]


def bundles(seed: int, direction: str, lots: int, bids: int, size: int) -> lotwise.Market:
    """Packages of about `size` lots drawn evenly, at prices near their size (Sandholm 2002)."""
    rng = np.random.default_rng(seed)
    packages = []
    for bid in range(bids):
        taken = rng.choice(lots, 2 + rng.binomial(2 * (size - 2), 0.5), replace=False)
        price = round(100 * len(taken) * rng.uniform(0.5, 1.5), 2)
        names = "; ".join(f"L{lot}" for lot in taken)
        packages.append({"bidder": f"B{bid}", "lots": names, "price": price})
    settings = {"direction": direction} | ({"coverage": "at_least"} if direction == "buy" else {})
    return lotwise.Market.from_tables({"settings": settings, "packages": packages})
