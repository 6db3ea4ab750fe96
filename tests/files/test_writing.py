"""What is written reads back the same, is whole, and never replaces an input."""

import csv
import io
import os
import random

import numpy as np
import pytest
from scipy import sparse

import lotwise
from lotwise.clearing import build
from lotwise.files import output, writing
from lotwise.files.mps import write_mps
from lotwise.solver import Program

FORMS = ["m.json", "m.xlsx", "folder"]
AWKWARD = [
    *("=1+1", "<script>", "{=A1}", "+1", "-2", "@x", "'=q", "'plain", "00501", "501", "1.250", "1e5"),
    *('say "hi"', "a,b", "a\nb", "two  spaces", "http://example.com", "<r>x</r>", "_x0041_", "运输 🚚"),
    *("Total", "N/A", "-", "TRUE", "* star", "Note: this", "lot", "No Bid", "2026-03-01", "\x01"),
]  # fmt: skip


def awkward_market(seed=0):
    rng = random.Random(seed)
    prices = [0.1 + 0.2, 1.125, 980, 1e-7, 1234567890.12, -3.5, 0, 1 / 3]
    names = rng.sample(AWKWARD, len(AWKWARD))
    return lotwise.Market.from_tables(
        settings={"name": "=SUM(A1)", "currency": "EUR"},
        lots=[{"lot": name, "Volume": "large", "Origin City": name} for name in names],
        bids=[
            {"bidder": a, "lot": b, "price": rng.choice(prices)} for a in names for b in names[:9]
        ],
        rules=[
            {"rule": "Total spend", "measure": "spend_share", "bidders": "=1+1", "max": "12.5%"}
        ],
        adjustments=[{"percent": -2.125, "bidders": "@x"}],
    )


@pytest.mark.parametrize("form", FORMS)
def test_a_sample_reads_back_exactly(tmp_path, sample, form):
    market = lotwise.read(sample)
    lotwise.write(market, tmp_path / form)
    assert lotwise.read(tmp_path / form).to_tables() == market.to_tables()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("form", FORMS)
def test_awkward_names_and_numbers_read_back_exactly(tmp_path, form, seed):
    lotwise.write(awkward_market(seed), tmp_path / form)
    assert lotwise.read(tmp_path / form).to_tables() == awkward_market(seed).to_tables()


def test_a_long_table_goes_on_over_further_sheets(tmp_path, examples, monkeypatch):
    monkeypatch.setattr(writing, "SHEET_ROWS", 50)
    market = lotwise.read(examples / "westvaco")
    lotwise.write(market, tmp_path / "m.xlsx")
    again = lotwise.read(tmp_path / "m.xlsx")
    assert again.to_tables() == market.to_tables() and "bids continued 4" in str(again.notes)


def test_text_that_looks_like_a_formula_stays_text(tmp_path):
    import openpyxl

    market = awkward_market()
    lotwise.write(market, tmp_path / "m.xlsx")
    form = io.BytesIO(lotwise.files.bid_sheet(market, "=1+1", prefill=True))
    for file in (tmp_path / "m.xlsx", form):
        cells = [c for sheet in openpyxl.load_workbook(file) for row in sheet for c in row]
        assert {"=1+1", "<script>", "{=A1}"} <= {c.value for c in cells if c.data_type == "s"}
        assert not any(c.data_type == "f" or c.hyperlink for c in cells)
    lotwise.write(market, tmp_path / "folder")
    with (tmp_path / "folder" / "bids.csv").open(encoding="utf-8-sig", newline="") as file:
        names = {cell for row in csv.reader(file) for cell in row[:2]}
    assert "'=1+1" in names and not any(name[0] in "=+-@" for name in names)


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError(28, "No space left on device")])
def test_a_failure_leaves_the_old_output_and_nothing_else(tmp_path, failure):
    (tmp_path / "old").mkdir()
    for path in (tmp_path / "old.txt", tmp_path / "old" / "a.txt"):
        path.write_text("old")
    expected = KeyboardInterrupt if failure is KeyboardInterrupt else lotwise.InputError
    with pytest.raises(expected), output.whole_file(tmp_path / "old.txt") as file:
        file.write(b"half")
        raise failure
    with pytest.raises(expected), output.whole_folder(tmp_path / "old") as folder:
        (folder / "a.txt").write_text("half")
        raise failure
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert [path.read_text() for path in files] == ["old", "old"] and len(os.listdir(tmp_path)) == 2


def test_an_input_is_never_written_over_under_any_name(tmp_path, examples):
    lotwise.write(lotwise.read(examples / "threshold.json"), tmp_path / "in")
    source = tmp_path / "in" / "lots.csv"
    (tmp_path / "soft.json").symlink_to(source)
    (tmp_path / "hard.json").hardlink_to(source)
    (tmp_path / "door").symlink_to(tmp_path / "in")
    before, market = source.read_bytes(), lotwise.read(tmp_path / "in")
    for name in ("in", "door", ".", "soft.json", "hard.json", "in/../in", "door/new.json"):
        with pytest.raises(lotwise.InputError, match="Write somewhere else"):
            lotwise.write(market, tmp_path / name, inputs=[tmp_path / "in"])
    with pytest.raises(lotwise.InputError, match="this is an input"):
        lotwise.write(market, tmp_path / "hard.json")
    output.write_file(tmp_path / "in" / "out" / "result.json", "{}", [tmp_path / "in"])
    assert source.read_bytes() == before


def test_a_folder_loses_its_stale_tables_and_never_other_files(tmp_path, examples):
    lotwise.write(lotwise.read(examples / "westvaco"), tmp_path / "out")
    market = lotwise.read(examples / "threshold.json")
    lotwise.write(market, tmp_path / "out")
    assert lotwise.read(tmp_path / "out").to_tables() == market.to_tables()
    (tmp_path / "out" / "thesis.doc").touch()
    with pytest.raises(lotwise.InputError, match=r"also holds thesis\.doc"):
        lotwise.write(market, tmp_path / "out")


def optimum(path, solver):
    if solver == "scip":
        model = pytest.importorskip("pyscipopt").Model()
        model.hideOutput()
        model.readProblem(str(path))
        model.optimize()
        return model.getObjVal()
    import highspy

    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(path))
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_other_solvers_find_a_samples_optimum_in_its_mps(tmp_path, sample, solver):
    market = lotwise.read(sample)
    award = lotwise.solve(market)
    if not award.found:
        pytest.skip("this sample has no award")
    with (tmp_path / "m.mps").open("wb") as file:
        write_mps(build(market).program, file, maximise=market.settings.selling)
    assert optimum(tmp_path / "m.mps", solver) == pytest.approx(award.objective, abs=0.01)


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("maximise", [False, True])
def test_mps_keeps_ranges_free_rows_open_bounds_and_the_offset(tmp_path, solver, maximise):
    program = Program(
        cost=np.array([-1.0, 1.0, 1.0]),
        lower=np.array([0.0, -np.inf, -4.0]),
        upper=np.array([np.inf, np.inf, -2.0]),
        integer=np.array([True, False, True]),
        matrix=sparse.csc_array(np.array([[2.0, 0, 0], [0, 1, 0], [1, 1, 1]])),
        row_lower=np.array([1.0, -2.5, -np.inf]),
        row_upper=np.array([7.0, 9.0, np.inf]),
        offset=100.0,
    )
    with (tmp_path / "m.mps").open("wb") as file:
        write_mps(program, file, maximise=maximise)
    assert optimum(tmp_path / "m.mps", solver) == (-90.5 if maximise else 90.5)
