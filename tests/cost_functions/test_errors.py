"""Bad cost functions are refused with the place and the fix."""

import json

import pytest

import lotwise

USAGE = {"bidder": "C1", "resource": "docks", "lot": "L1", "per_unit": 1}
SYNERGY = {"bidder": "C1", "lot": "L1", "other_lot": "L2", "value": 5}
SUPPLY = {"bidder": "M", "variable": "x", "lot": "L1"}


@pytest.mark.parametrize(
    ("added", "message"),
    [
        (
            {"lots": [{"lot": "L5", "origin": "A", "destination": "Zed"}]},
            "row 5, column 'destination': unknown location 'Zed'",
        ),
        ({"lots": [{"lot": "L5", "origin": "A"}]}, "row 5, column 'destination': blank"),
        (
            {"carrier_moves": [{"bidder": "C1", "from": "Q", "to": "A", "cost": 1}]},
            "row 5, column 'from': unknown location 'Q'",
        ),
        (
            {
                "lots": [{"lot": "L5", "origin": "A", "destination": "E"}],
                "distances": [
                    {"from": "A", "to": "E", "miles": 9},
                    {"from": "E", "to": "B", "miles": 9},
                ],
            },
            "no distance is known between 'D' and 'E'",
        ),
        ({"carrier_loads": [{"bidder": "C4", "lot": "L1", "cost": 1}]}, "unknown carrier 'C4'"),
        (
            {"lots": [{"lot": "X"}], "carrier_loads": [{"bidder": "C1", "lot": "X", "cost": 1}]},
            "lot 'X' is not a lane",
        ),
        ({"carrier_moves": [{"bidder": "c2", "from": "d", "to": "A", "cost": 1}]}, "also on row 1"),
        ({"carriers": [{"bidder": "C1", "loaded_rate": 1, "empty_rate": 1}]}, "duplicate bidder"),
        ({"carriers": [{"bidder": "C4", "loaded_rate": 1}]}, "empty_rate is blank"),
        (
            {
                "carriers": [
                    {
                        "bidder": "C4",
                        "loaded_rate": 1,
                        "empty_rate": 1,
                        "min_miles": 9,
                        "max_miles": 8,
                    }
                ]
            },
            "9 is above max_miles",
        ),
        ({"bids": [{"bidder": "C1", "lot": "L1", "price": 1, "bid": "Tours"}]}, "another name"),
        ({"synergies": [SYNERGY | {"other_lot": "l1"}]}, "paired with itself"),
        ({"synergies": [SYNERGY | {"other_lot": "L9"}]}, "unknown lot 'L9'"),
        ({"synergies": [SYNERGY, SYNERGY]}, "also on row 1"),
        ({"usage": [USAGE]}, "C1 has no resource 'docks'"),
        ({"resources": [{"bidder": "C11", "resource": "docks", "available": 1}]}, "mean 'C1'"),
        ({"model_variables": [{"bidder": "M", "variable": "x"}]}, "supplies nothing"),
        ({"model_variables": [SUPPLY | {"min": 2, "max": 1}]}, "1 is below the min"),
        ({"model_variables": [SUPPLY | {"min": -1}]}, "-1 is negative"),
        (
            {
                "model_variables": [SUPPLY],
                "model_constraints": [{"bidder": "M", "constraint": "c", "max": 1}],
            },
            "'c' has no terms",
        ),
        (
            {
                "model_terms": [
                    {"bidder": "M", "constraint": "c", "variable": "x", "coefficient": 1}
                ]
            },
            "M has no constraint 'c'",
        ),
    ],
)
def test_a_fault_is_named(four_loads, added, message):
    for name, rows in added.items():
        four_loads[name] = four_loads.get(name, []) + rows
    with pytest.raises(lotwise.InputError, match=message):
        lotwise.Market.from_tables(four_loads)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"settings": {"direction": "sell"}}, "this market is a sale"),
        ({"lots": [{"lot": "L1"}]}, "carriers but no lanes"),
        ({"locations": []}, "unknown location 'A'"),
    ],
)
def test_carriers_need_a_purchase_of_lanes(four_loads, changed, message):
    with pytest.raises(lotwise.InputError, match=message):
        lotwise.Market.from_tables(four_loads | changed)


def test_an_unbounded_model_is_bad_input_on_the_command_line(four_loads, run_lotwise, tmp_path):
    bid = lotwise.LinearBid("M")
    bid.supply("L1", cost=500)
    bid.require(bid.variable("sell back", cost=-3) <= bid.variable("buy", cost=2))
    path = tmp_path / "market.json"
    path.write_text(json.dumps(four_loads | bid.to_tables()))
    done = run_lotwise("solve", path)
    said = " ".join(done.stderr.split())
    assert done.returncode == 2
    assert "row 2" in said
    assert "model of M is unbounded: raising 'buy' and 'sell back' lowers its cost" in said


@pytest.mark.parametrize(
    ("bidder", "lots", "message"),
    [
        ("C9", ["L1"], "'C9' is not a carrier"),
        ("C1", ["L9"], "unknown lot 'L9'"),
        ("C1", ["L1", "l1"], "twice"),
        ("C1", {"L1": 2}, "whole number from 0 to 1"),
        ("C1", {"L1": 0.5}, "whole number from 0 to 1"),
    ],
)
def test_a_bundle_must_be_of_the_market(four_loads, bidder, lots, message):
    with pytest.raises(lotwise.InputError, match=message):
        lotwise.price_bundle(lotwise.Market.from_tables(four_loads), bidder, lots)


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda bid, x: x * x, "must be linear"),
        (lambda bid, x: bid.require(1 <= x <= 2), "two constraints"),
        (lambda bid, x: bid.require(True), "must compare its own variables"),
        (lambda bid, x: bid.variable("a"), "already has a variable"),
        (lambda bid, x: x + lotwise.LinearBid("N").supply("A"), "two bids"),
    ],
)
def test_the_builder_refuses_what_is_not_a_linear_model(write, message):
    bid = lotwise.LinearBid("M")
    with pytest.raises(lotwise.InputError, match=message):
        write(bid, bid.supply("A"))
