"""The command line as a script sees it: output, exit status, time and signals."""

import json
import os
import pty
import select
import signal
import subprocess
import sys

import pytest

import lotwise
from tests.clearing.random_markets import random_market, shuffled

HEADER = "bidder,lot,price,min_quantity,max_quantity\n"


@pytest.mark.parametrize(
    ("lots", "bids", "place"),
    [
        ("A,1", "x,B,5,,", "bids.csv, row 2, column 'lot'"),
        ("A,-1", "x,A,5,,", "lots.csv, row 2, column 'quantity'"),
        ("A,1", "x,A,NaN,,", "bids.csv, row 2, column 'price'"),
        ("A,1", "x,A,inf,,", "bids.csv, row 2, column 'price'"),
        ("A,1\na,2", "x,A,5,,", "lots.csv, row 3, column 'lot'"),
        ("A,9", "x,A,5,4,2", "bids.csv, row 2, column 'min_quantity'"),
        ("A,1", "", "empty"),
    ],
)
def test_bad_input_exits_with_2_and_says_where(run_lotwise, tmp_path, lots, bids, place):
    (tmp_path / "lots.csv").write_text(f"lot,quantity\n{lots}\n")
    (tmp_path / "bids.csv").write_text(f"{HEADER}{bids}\n")
    done = run_lotwise("solve", tmp_path, "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert place in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("name", "options", "status"),
    [
        ("hsieh-infeasible", [], 3),
        ("parkes", ["--gap", "nan"], 2),
        ("parkes", ["--method", "x"], 2),
        ("none", [], 2),
    ],
)
def test_exit_statuses(run_lotwise, examples, name, options, status):
    assert run_lotwise("solve", examples / f"{name}.json", *options).returncode == status


def test_verify_passes_a_saved_result_and_fails_a_changed_one(run_lotwise, examples, tmp_path):
    market, saved = examples / "westvaco", tmp_path / "result.json"
    result = json.loads(run_lotwise("solve", market, "--json", "--exclude", "irst").stdout)
    for change, status in (({}, 0), ({"total": result["total"] - 0.01}, 1), ({"awards": 7}, 2)):
        saved.write_text(json.dumps(result | change))
        assert run_lotwise("verify", market, saved).returncode == status


def test_the_hash_seed_does_not_change_a_tied_award(run_lotwise, tmp_path):
    outputs = set()
    for seed in range(3):
        (tmp_path / "m.json").write_text(
            json.dumps(shuffled(random_market(7, prices=(2, 2)), seed))
        )
        done = run_lotwise(
            "solve", tmp_path / "m.json", "--json", env={"PYTHONHASHSEED": str(seed)}
        )
        outputs.add(done.stdout)
    assert len(outputs) == 1
    assert json.loads(outputs.pop())["awards"]


def test_a_small_market_loads_nothing_heavy(examples):
    command = [sys.executable, "-X", "importtime", "-m", "lotwise", "solve", examples / "westvaco"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    loaded = {line.rpartition("|")[2].strip() for line in lines}
    assert "highspy" in loaded
    assert not loaded & {
        "numba",
        "pandas",
        "fastapi",
        "sqlalchemy",
        "distributed",
        "scipy.optimize",
    }


def test_a_terminal_shows_progress_and_ctrl_c_gives_the_best_so_far(tmp_path):
    market = lotwise.generate("multi-unit", lots=30, bids=1000, seed=1)
    lotwise.write(market, tmp_path / "m.json")
    screen, terminal = pty.openpty()
    command = [
        sys.executable,
        "-m",
        "lotwise",
        "solve",
        tmp_path / "m.json",
        "--json",
        "--method",
        "mip",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal) as process:
        shown = b""
        while b"%" not in shown and select.select([screen], [], [], 60)[0]:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        award = lotwise.Award.from_dict(json.loads(process.communicate(timeout=60)[0]))
    os.close(screen)
    os.close(terminal)
    assert b"best" in shown
    assert (process.returncode, award.status, award.stopped) == (0, "feasible", "interrupted")
    assert lotwise.verify(market, award) == []
