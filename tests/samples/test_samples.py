import json
from itertools import pairwise

import pytest

import lotwise
from lotwise import samples

KINDS = ["tender", "multi-unit", "pooled"]


@pytest.mark.parametrize("kind", samples.kinds())
def test_a_seed_fixes_the_market(kind):
    first, again, other = (
        samples.generate(kind, seed=seed, lots=12).to_tables() for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("lots", "bidders"), [(1, 1), (2, 5), (7, 2), (20, 6)])
def test_any_small_size_has_an_award(kind, lots, bidders):
    options = {"tender": {}, "multi-unit": {"bids": 12}, "pooled": {"buyers": 1}}[kind]
    market = samples.generate(kind, lots=lots, bidders=bidders, **options)
    assert (len(market.lots), market.warnings) == (lots, ())
    assert len(market.bidders) <= bidders
    assert lotwise.solve(market).status == "optimal"


@pytest.mark.parametrize(("kind", "longest"), [("tender", 6), ("pooled", 7)])
def test_packages_are_paths(kind, longest):
    tables = samples.generate(kind, lots=200).to_tables()
    lanes = {lot["lot"]: lot for lot in tables["lots"]}
    paths = [[lanes[name] for name in row["lots"].split("; ")] for row in tables["packages"]]
    assert max(map(len, paths)) == longest
    assert all(a["destination"] == b["origin"] for path in paths for a, b in pairwise(path))


def test_a_package_offers_at_most_its_share_of_demand():
    market = samples.generate("multi-unit", lots=10, bids=200, demand=0.2)
    assert (len(market.bids), market.bids.lines.high.max()) == (200, 10)
    assert market.lots.quantity.max() <= 50


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("tendr", {}, "Did you mean 'tender'"),
        ("tender", {"lot": 5}, "Did you mean 'lots'"),
        ("tender", {"lots": 0}, "1 or more"),
        ("tender", {"lots": 2.5}, "whole number"),
        ("tender", {"seed": -1}, "seed cannot be"),
        ("multi-unit", {"demand": "nan"}, "demand cannot be"),
        ("multi-unit", {"demand": 30}, "up to 1"),
        ("pooled", {"lots": 10, "bids": 5}, "at least 10 bids"),
    ],
)
def test_bad_options_are_refused(kind, options, message):
    with pytest.raises(lotwise.InputError, match=message):
        samples.generate(kind, **options)


def test_generate_writes_what_it_prints(tmp_path, run_lotwise):
    arguments = ["generate", "pooled", "--lots", 9, "--option", "buyers=3", "--seed", 4]
    assert run_lotwise(*arguments, "--out", tmp_path / "market").returncode == 0
    assert lotwise.read(tmp_path / "market").to_tables() == json.loads(
        run_lotwise(*arguments).stdout
    )


@pytest.mark.slow
def test_a_tender_of_a_million_bids():
    market = samples.generate("tender", lots=50_000)
    assert len(market.bids) > 1_000_000
    assert market.bid_on.all()


@pytest.mark.parametrize("table", ["packages", "rules", "discounts"])
def test_each_kind_of_term_changes_the_demos_award(table):
    def lines(tables):
        return {
            (line.lot, line.bidder)
            for line in lotwise.solve(lotwise.Market.from_tables(tables)).awards
        }

    tables = samples.demo().to_tables()
    assert lines(tables) != lines({**tables, table: []})


def test_the_demo_writes_its_report_and_input_and_compiles_nothing(tmp_path, run_lotwise):
    done = run_lotwise("demo", cwd=tmp_path, env={"PYTHONPROFILEIMPORTTIME": "1"})
    out = tmp_path / "lotwise-demo"
    assert done.returncode == 0
    assert "synthetic" in done.stdout
    assert " numba\n" not in done.stderr
    assert "Five carriers" in (out / "report.html").read_text(encoding="utf-8")
    market, award = lotwise.read(out / "freight.xlsx"), lotwise.read_result(out / "result.json")
    assert award.status == "optimal"
    assert lotwise.verify(market, award) == []


def test_the_demo_keeps_an_input_that_was_changed(tmp_path, run_lotwise):
    (tmp_path / "freight.xlsx").write_text("mine")
    done = run_lotwise("demo", "--out", tmp_path, "--json")
    assert json.loads(done.stdout)["status"] == "optimal"
    assert "left as it is" in done.stderr
    assert (tmp_path / "freight.xlsx").read_text() == "mine"


@pytest.mark.slow
@pytest.mark.parametrize("name", samples.list_demos())
def test_every_demo_runs(name, tmp_path, run_lotwise):
    done = run_lotwise("demo", name, "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Audit passed" in done.stdout
