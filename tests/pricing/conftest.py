import pytest

import lotwise


@pytest.fixture(scope="session")
def solved(examples):
    """An example's market and award, by name."""
    known = {}

    def get(name):
        if name not in known:
            market = lotwise.read(examples / f"{name}.json")
            known[name] = market, lotwise.solve(market)
        return known[name]

    return get
