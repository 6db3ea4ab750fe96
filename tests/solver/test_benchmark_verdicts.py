"""The benchmark's verdicts can fail, and its checks catch false claims."""

from xml.etree import ElementTree

import pytest

pytest.importorskip("resource", reason="the benchmark needs a Unix system")

from benchmarks.clearing import report, runs
from benchmarks.clearing.cases import Case
from benchmarks.clearing.result import Result
from benchmarks.clearing.targets import verdicts


def row(name, ours, *peers, **case):
    return runs.Row(Case(name, None, **case), 1, ours, list(peers))


def proof(solver, seconds):
    return Result(solver, seconds, True, 100.0, 100.0)


def missed(rows):
    return [target for target, _, met in verdicts(rows) if not met]


def test_a_slow_proof_misses_both_speed_targets():
    peers = proof("HiGHS", 1.0), Result("SCIP", 1.05)
    assert missed([row("a", proof("lotwise", 0.4), *peers)]) == []
    assert len(missed([row("a", proof("lotwise", 2.1), *peers)])) == 2


def test_an_award_found_after_two_seconds_is_late():
    peer = Result("SCIP", 20, False, 100, 90)
    early, late = (Result("lotwise", 20, False, 99, 95, trace=[(at, 100)]) for at in (1.9, 2.1))
    assert missed([row("a", early, peer)]) == []
    assert ["after 2 s" in target for target in missed([row("a", late, peer)])] == [True]


def test_a_tender_is_held_to_a_quarter_and_a_tenth():
    tender = row("tender-2000", proof("lotwise", 5), proof("HiGHS", 40), gap=1e-3, peer_limit=120)
    assert ["a tenth" in target for target in missed([tender])] == [True]


def test_a_false_optimum_is_a_fault_in_the_report():
    rows = [row("a<b", proof("lotwise", 0.1), proof("HiGHS", 1), known=90, optimal=True)]
    assert ElementTree.fromstring(report.chart(rows)).findall("{*}circle")
    runs.check(rows[0])
    assert "- a<b, lotwise: bound cuts off a known award" in report.markdown(rows, [])
