"""The market behind a result, which every bidder's notice needs and which takes time to build."""

from __future__ import annotations

import threading
from collections import deque

from lotwise.market.market import Market
from lotwise.rounds import Result

_built: deque[tuple[Result, Market]] = deque(maxlen=4)
_building = threading.Lock()


def joint_market(result: Result) -> Market:
    with _building:
        for known, market in _built:
            if known is result:
                return market
        _built.append((result, market := result.market()))
        return market
