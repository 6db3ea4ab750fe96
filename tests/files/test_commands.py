"""check, convert and template, as a user calls them."""

import json
import shutil

import pytest
from typer.testing import CliRunner

import lotwise
from lotwise.cli.app import make_app


@pytest.fixture
def run(tmp_path, examples, monkeypatch):
    shutil.copytree(examples, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(make_app(), line.split())


def test_check_lists_every_fault_with_its_place(run, tmp_path):
    rows = "".join(f"A,L{at},oops\n" for at in range(60))
    (tmp_path / "q.csv").write_text(f"Carrier,Lane,Rate\n{rows},M,5\n")
    done = run("check q.csv")
    assert done.exit_code == 2 and done.stderr.count("Error: q.csv") == 61
    done = run("check q.csv --json")
    report = json.loads(done.stdout)
    assert done.exit_code == 2 and not report["valid"]
    assert (report["faults"][-1]["row"], report["faults"][-1]["column"]) == (62, "Carrier")


def test_check_says_what_was_understood_and_warns(run, tmp_path):
    (tmp_path / "q.csv").write_text("Lane;Acme;Beta\n1;1.250;980\n2;700;\n")
    assert run("check q.csv").exit_code == 2
    done = run("check q.csv --decimal comma")
    assert done.exit_code == 0 and "2 lots, 2 bidders, 3 unit bids" in done.stdout
    assert "bidders: 'Acme' (B)" in done.stderr and "Only one bidder" in done.stderr
    report = json.loads(run("check westvaco --json").stdout)
    assert report["valid"] and report["counts"]["unit_bids"] == 165 and report["understood"]


def test_convert_goes_round_all_forms(run, tmp_path):
    for line in ("westvaco a.xlsx", "a.xlsx b.json", "b.json --out c", "parkes.json d.mps"):
        assert run(f"convert {line}").exit_code == 0
    assert lotwise.read("c").to_tables() == lotwise.read("westvaco").to_tables()
    assert "OBJSENSE" in (tmp_path / "d.mps").read_text()


def test_an_mps_that_lacks_tour_limits_says_so(run, tmp_path):
    assert "relaxation" not in run("convert four-loads-cost-functions.json a.mps").stderr
    tables = json.loads((tmp_path / "four-loads-cost-functions.json").read_text())
    tables["carriers"][0]["max_tour_miles"] = 400
    (tmp_path / "tours.json").write_text(json.dumps(tables))
    assert "relaxation" in run("convert tours.json b.mps").stderr


@pytest.mark.parametrize(
    "line",
    [
        "convert parkes.json parkes.json",
        "convert westvaco westvaco",
        "convert westvaco westvaco/all.json",
        "convert parkes.json threshold.json three-buyers.json",
        "convert parkes.json out.pdf",
        "convert parkes.json",
        "template westvaco --out westvaco/sheet.xlsx",
        "template westvaco --prefill",
        "template --bidder Acme",
    ],
)
def test_a_refused_command_changes_no_file(run, tmp_path, line):
    def files():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    before = files()
    assert run(line).exit_code == 2 and files() == before


def test_template_writes_both_forms_and_spares_one_that_exists(run, tmp_path):
    assert run("template").exit_code == 0 and (tmp_path / "market.xlsx").exists()
    assert run("template").exit_code == 2 and run("template --force").exit_code == 0
    done = run("template westvaco/lots.csv")
    assert "It does not show day" in done.stderr
    assert len(lotwise.read("bid-sheet.xlsx").lots) == 30
