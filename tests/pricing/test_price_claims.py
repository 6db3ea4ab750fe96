"""The audit finds each way of doctoring a price system."""

from dataclasses import replace

import pytest

import lotwise
from lotwise.pricing.library import prices


def shift(lot, by, vector=0):
    def doctor(found):
        found["vectors"][vector]["lots"][lot] += by

    return doctor


def put(value, *path):
    def doctor(found):
        for step in path[:-1]:
            found = found[step]
        found[path[-1]] = value

    return doctor


def both(*doctors):
    return lambda found: [doctor(found) for doctor in doctors]


def undelete(found):
    for bid in found["bids"]:
        bid["deleted"] = False


@pytest.mark.parametrize(
    ("name", "method", "doctor", "fault"),
    [
        ("parkes", "linear", shift("C", 0.01), "values the winning bid '17' of B3 at 75.01"),
        ("parkes", "linear", put([], "unexplained"), "not listed as unexplained"),
        ("parkes", "linear", put(1, "unexplained", 0, "distortion"), "The distortion of"),
        ("parkes", "linear", put("14", "unexplained", 0, "bid"), "The distortion of"),
        ("parkes", "linear", put(5, "vectors", 0, "groups", "B2: one"), "no winner's surplus"),
        ("parkes", "linear", put(5, "vectors", 0, "lots", "Z"), "unknown lot 'Z'"),
        ("parkes", "linear", put({}, "vectors", 0, "lots"), "no price for lot A"),
        ("parkes", "linear", put([], "vectors"), "no vector"),
        ("parkes", "linear", lambda found: found["bids"].pop(), "leave it out"),
        ("parkes", "linear", put(1, "bids", 5, "reduced_cost"), "reduced cost of"),
        ("parkes", "linear", put(True, "bids", 5, "won"), "misstate"),
        ("parkes", "nonlinear", shift("A", 1, vector=1), "vector 2 values the winning"),
        ("parkes", "nonlinear", lambda found: found["vectors"].pop(), "beats every price vector"),
        ("seven-objects", "nonlinear", shift("D", 1), "though it is unawarded"),
        ("three-buyers", "linear", both(shift("L0", 40), shift("L1", -40)), "past its reserve"),
        ("seven-objects", "reduced", undelete, "beats one of its duals"),
        ("seven-objects", "reduced", put(0.5, "bids", 1, "greatest_reduced_cost"), "greatest"),
        ("seven-objects", "cuts", put(9, "cuts", 0, "price"), "values the winning"),
        ("seven-objects", "cuts", put(-1, "cuts", 0, "lots", "B"), "Cut 1 is not made"),
        ("seven-objects", "cuts", put(0, "cuts", 0, "divisor"), "Cut 1 is not made"),
        ("seven-objects", "cuts", put({"1": 1}, "cuts", 0, "cuts"), "Cut 1 is not made"),
        ("seven-objects", "cuts", put(25, "lp_bound"), "value of all lots"),
        ("seven-objects", "lagrangian", put(25, "lp_bound"), "beaten by the award"),
        ("seven-objects", "lagrangian", put(27, "lp_bound"), "bound is given as 27"),
        ("price-functions", "lagrangian", shift("K2", 30), "The LP's bound is given"),
        ("seven-objects", "marginal", shift("C", 1), "not the marginal values"),
        ("seven-objects", "marginal", put(-3, "marginal_values", 0, "more"), "past its reserve"),
    ],
)
def test_doctored_prices_fail(solved, name, method, doctor, fault):
    market, award = solved(name)
    result = replace(award, prices=prices(market, award, method)).to_dict()
    assert lotwise.verify(market, lotwise.Award.from_dict(result)) == []
    doctor(result["prices"])
    assert fault in " ".join(lotwise.verify(market, lotwise.Award.from_dict(result)))
