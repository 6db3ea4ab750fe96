"""The exported log, and `lotwise verify` on it."""

import hashlib
import json
import subprocess
import sys

import pytest

from lotwise import InputError
from lotwise.server.history import chain
from lotwise.server.history.offline import verify_log
from tests.server.driving import LOTS, prices, sqlite_only

# A module that is None cannot be imported, as in a plain install.
WITHOUT_EXTRA = (
    "import sys; sys.modules.update(dict.fromkeys(['fastapi', 'starlette', 'sqlalchemy', 'alembic',"
    " 'uvicorn'])); from lotwise.cli import main; main()"
)


@pytest.fixture
def played(server, tmp_path):
    """The file of a finished auction, and a receipt from it."""
    auction = server.auction(LOTS, "X", "Y")
    auction.play(X=prices(A=1001, B=1002), Y=prices(A=1003, B=900))
    auction.play(Y=prices(A=950))
    auction.publish()
    (file := tmp_path / "auction.jsonl").write_bytes(auction.send("GET", "/log").content)
    return file, auction.get("/receipts", "Y")[-1]["hash"]


def rechained(file, edit):
    """What someone who can rewrite the whole file would make of it."""
    title, *lines = map(json.loads, file.read_text().splitlines())
    head, entries = chain.Head(), []
    for line in lines:
        edit(line["entry"]["event"])
        entries.append(chain.seal(title["auction"], head, 0, line["entry"]["event"]))
        head = entries[-1].head
    file.write_text("".join(chain.export(title["auction"], head, entries)))


def test_the_log_replays_to_the_same_awards_and_holds_each_receipt(played):
    file, receipt = played
    verdict = verify_log(file, receipts=[receipt])
    assert verdict.faults == []
    assert [award["total"] for award in verdict.awards] == [1901, 1850, 1850]
    assert (verdict.receipts[0]["bidder"], verdict.receipts[0]["round"]) == ("Y", 2)


@sqlite_only
def test_a_hash_is_the_sha256_of_its_entry_as_written(played):
    for line in played[0].read_bytes().splitlines()[1:]:
        entry = line.partition(b'"entry":')[2][:-1]
        assert hashlib.sha256(entry).hexdigest() == json.loads(line)["hash"]


@sqlite_only
def test_any_line_that_is_changed_removed_repeated_or_moved_is_detected(played):
    file = played[0]
    lines = file.read_text().splitlines()
    for at, line in enumerate(lines):
        before, after = lines[:at], lines[at + 1 :]
        changed = line.replace('"time":"2', '"time":"1').replace('"entries":', '"entries":1')
        tampered = [[*before, changed, *after], [*before, *after], [*before, line, line, *after]]
        tampered += [[*before, after[0], line, *after[1:]]] if after else []
        tampered += [[*before, line[:-5], *after]] if at else []
        for version in tampered:
            file.write_text("\n".join(version))
            assert verify_log(file, solve=False).faults, at


@sqlite_only
def test_a_rewritten_chain_loses_its_receipts(played):
    file, receipt = played
    rechained(file, lambda event: None)
    assert verify_log(file).faults == []
    assert verify_log(file, receipts=[receipt]).faults == [f"no entry has the hash {receipt}."]


@sqlite_only
def test_an_award_that_passes_over_a_better_bid_is_found_by_clearing_again(played):
    def undercut(event):
        if event["type"] == "submitted" and event["bidder"] == "X":
            event["tables"]["bids"][1]["price"] = 1

    rechained(played[0], undercut)
    assert "clearing again gives 1,002" in verify_log(played[0]).faults[0]


def test_another_kind_of_file_is_bad_input(examples):
    for path in (examples / "parkes.json", examples / "westvaco"):
        with pytest.raises(InputError, match="not an auction's log"):
            verify_log(path)


@sqlite_only
def test_a_plain_install_verifies_a_log_and_says_how_to_get_the_server(played):
    def run(*arguments):
        command = [sys.executable, "-c", WITHOUT_EXTRA, *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, timeout=120)

    file, receipt = played
    passed = run("verify", file, "--receipt", receipt)
    assert (passed.returncode, "Round 2: optimal, total 1,850" in passed.stdout) == (0, True)
    file.write_text(file.read_text().replace('"price":950', '"price":951'))
    failed = run("verify", file)
    assert (failed.returncode, "was changed" in failed.stdout) == (1, True)
    refused = run("serve")
    assert (refused.returncode, "lotwise[server]" in refused.stderr) == (2, True)
