import json

import pytest


@pytest.fixture
def four_loads(examples):
    return json.loads((examples / "four-loads-cost-functions.json").read_text())
