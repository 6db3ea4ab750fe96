import json
import zipfile

import openpyxl
import pytest

import lotwise
from lotwise.reports import folder
from lotwise.reports.folder import file_stems, write_reports


def everything_in(path):
    with zipfile.ZipFile(path) as packed:
        return "".join(packed.read(name).decode() for name in packed.namelist())


def test_a_notice_holds_nothing_of_others_or_of_the_buyers_secrets(tmp_path):
    market = lotwise.Market.from_tables(
        lots=[
            {
                "lot": "X",
                "baseline": 7771,
                "reserve": 9991,
                "incumbent": "Oldco",
                "buyer": "Hidden",
            },
            {"lot": "Y", "baseline": 2229, "reserve": 9992},
            {"lot": "Z", "baseline": 5553, "reserve": 9993},
        ],
        packages=[{"bidder": "Ash", "lots": "X; Y", "price": 1000}],
        bids=[
            {"bidder": "Birch", "lot": "Z", "price": 4321},
            {"bidder": "Cedar", "lot": "Z", "price": 4567},
        ],
        rules=[{"rule": "Secret limit", "measure": "winners", "max": 2, "scenario": "Plan B"}],
    )
    award = lotwise.solve(market, backups=1, scenario="Plan B", explain=True)
    write_reports(market, award, tmp_path, notices=True)
    own = {"Ash": ">1000<", "Birch": ">4321<", "Cedar": ">4567<"}
    # 777.1 is the package's price split by baseline value, and 5321 the total.
    secrets = [
        "7771",
        "2229",
        "5553",
        "9991",
        "9993",
        "777.1",
        "5321",
        "5,321",
        "Oldco",
        "Hidden",
        "Secret",
        "Plan B",
    ]
    for bidder, price in own.items():
        text = everything_in(tmp_path / "notices" / f"{bidder}.xlsx")
        others = [word for other in own.keys() - {bidder} for word in (other, own[other])]
        assert bidder in text and price in text
        assert [word for word in (*secrets, *others) if word in text] == []


def test_file_names_are_safe_and_distinct():
    names = [
        "../../x",
        "a/b",
        "A\\B",
        "a:b",
        "CON",
        "...",
        "=1+1",
        "Müller & Söhne",
        "-rf",
        "é" * 300,
    ]
    assert file_stems(names) == [
        "x",
        "a b",
        "A B (2)",
        "a b (3)",
        "CON_",
        "unnamed",
        "1 1",
        "Müller & Söhne",
        "rf",
        "é" * 60,
    ]


def test_old_notices_are_replaced_but_a_users_file_is_not(tmp_path, hostile, freight):
    write_reports(*hostile, tmp_path, notices=True)
    write_reports(*freight, tmp_path, notices=True)
    assert {path.stem for path in (tmp_path / "notices").iterdir()} == set(freight[0].bidders.names)
    openpyxl.Workbook().save(tmp_path / "notices" / "mine.xlsx")
    before = (tmp_path / "result.json").read_text()
    with pytest.raises(lotwise.InputError, match=r"mine\.xlsx"):
        write_reports(*hostile, tmp_path, notices=True)
    assert (tmp_path / "result.json").read_text() == before


def test_a_failure_while_rendering_writes_nothing(tmp_path, hostile, monkeypatch):
    monkeypatch.setattr(folder, "to_html", lambda document: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        write_reports(*hostile, tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_an_input_is_never_overwritten(tmp_path, hostile):
    source = tmp_path / "result.json"
    lotwise.write(hostile[0], source)
    market = lotwise.read(source)
    with pytest.raises(lotwise.InputError, match="this is an input"):
        write_reports(market, lotwise.solve(market), tmp_path)
    assert list(tmp_path.iterdir()) == [source]


def test_out_gets_all_three_files_even_with_no_award(tmp_path, examples, run_lotwise):
    done = run_lotwise(
        "solve", examples / "hsieh-infeasible.json", "--out", tmp_path, "--json", "--notices"
    )
    assert done.returncode == 3
    assert {path.name for path in tmp_path.iterdir()} == {
        "result.json",
        "award.xlsx",
        "report.html",
    }
    assert json.loads(done.stdout) == json.loads((tmp_path / "result.json").read_text())


def test_an_unusable_folder_is_refused_before_the_search(tmp_path):
    from lotwise.cli.output import check_output

    (tmp_path / "file").touch()
    (tmp_path / "report.html").mkdir()
    for out, why in [
        (tmp_path / "file" / "out", "not a folder"),
        (tmp_path, "in the way"),
        (None, "Add --out"),
    ]:
        with pytest.raises(lotwise.InputError, match=why):
            check_output(out, [], notices=True)


def test_a_summary_imports_no_writer(examples, run_lotwise):
    done = run_lotwise("solve", examples / "parkes.json", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert "All 3 lots go to 2 bidders for 275." in done.stdout
    assert "lotwise.reports.render.text" in done.stderr
    assert [
        name for name in ("jinja2", "xlsxwriter", "pandas", "numba") if f" {name}\n" in done.stderr
    ] == []


def test_each_buyer_gets_a_statement_of_its_own(tmp_path, examples):
    market = lotwise.read(examples / "three-buyers.json")
    award = lotwise.solve(market, share="max-gain")
    write_reports(market, award, tmp_path)
    for buyer, amount in award.shares.buyers.items():
        text = everything_in(tmp_path / "statements" / f"{buyer}.xlsx")
        assert f"The share of {buyer} is {amount:,.2f}".removesuffix(".00") in text
        assert [other for other in award.shares.buyers if other in text] == [buyer]
