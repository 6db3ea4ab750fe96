"""Each target, what was measured for it, and whether it is met. Those not run are left out."""

from collections.abc import Iterator
from statistics import geometric_mean

from benchmarks.clearing.runs import Row

Verdict = tuple[str, str, bool]


def reaches(value: float, wanted: float) -> bool:
    return value <= wanted + 1e-8 * abs(wanted)


def proven_by_peers(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row.fastest and row.case.gap <= 1e-6]


def unproven_by_peers(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row.peers and not row.fastest and row.case.gap <= 1e-6]


def verdicts(rows: list[Row]) -> Iterator[Verdict]:
    yield _each(
        "Every answer passes the audit and fits what is known", rows, lambda r: not r.ours.fault
    )
    yield _each(
        "The time limit holds to a second", rows, lambda r: r.ours.seconds <= r.case.limit + 1
    )
    for label, fresh in (("Shared files", False), ("Fresh seeds", True)):
        yield from _against_peers(label, [row for row in rows if row.case.fresh == fresh])
    yield from _named({row.case.name: row for row in rows})


def _each(target: str, rows: list[Row], holds) -> Verdict:
    missed = [row.case.name for row in rows if not holds(row)]
    count = f"{len(rows) - len(missed)} of {len(rows)}"
    return target, f"{count}; not {', '.join(missed)}" if missed else count, not missed


def _against_peers(label: str, rows: list[Row]) -> Iterator[Verdict]:
    if proven := proven_by_peers(rows):
        label_ = f"{label} that a peer proves:"
        yield _each(
            f"{label_} the same optimum, proven",
            proven,
            lambda r: r.ours.proven and r.ours.objective <= r.peer_best + 1e-6 * abs(r.peer_best),
        )
        mean = geometric_mean(row.speedup for row in proven)
        target = f"{label_} twice as fast (geometric mean, shifted by 0.1 s)"
        yield target, f"{mean:.1f} times as fast on {len(proven)}", mean >= 2
        yield _each(
            f"{label_} never twice as slow where it takes over a second",
            proven,
            lambda r: r.ours.proven and r.ours.seconds <= max(2 * r.fastest.seconds, 1),
        )
    if hard := unproven_by_peers(rows):
        label_ = f"{label} that no peer proves:"
        yield _each(
            f"{label_} after 2 s as good as the best peer after 20 s",
            hard,
            lambda r: reaches(r.ours.best_by(2), r.peer_best),
        )
        yield _each(
            f"{label_} after 20 s a gap no wider", hard, lambda r: r.ours.gap <= r.peer_gap + 1e-9
        )


def _named(rows: dict[str, Row]) -> Iterator[Verdict]:
    for name in ("in201", "in401"):
        if row := rows.get(name):
            figure = f"{row.ours.seconds:.2f} s" if row.ours.proven else "no proof"
            yield f"{name} proven optimal within 20 s", figure, row.ours.proven
    values = [("in201", None, 10), ("in401", None, 10), ("in101", None, 20)]
    for name, wanted, seconds in [*values, ("rail507", 175, 10), ("scpnrg1", 177, 10)]:
        if row := rows.get(name):
            wanted, found = wanted or row.case.known, row.ours.best_by(seconds + 0.1)
            target = f"{name}: {wanted:.10g} or better within {seconds} s"
            yield target, f"{row.sign * found:.10g}", reaches(found, row.sign * wanted)
    if row := rows.get("tender-2000"):
        ours = row.ours
        highs = [peer for peer in row.peers if peer.solver == "HiGHS"]
        for peer, share, words in [
            *((peer, 4, "a quarter of HiGHS's") for peer in highs),
            *((row.fastest or peer, 10, "a tenth of the best peer's") for peer in row.peers[:1]),
        ]:
            figure = (
                f"{ours.seconds:.1f} s against {'' if peer.proven else 'over '}{peer.seconds:.1f} s"
            )
            target = f"tender-2000 proven within 0.1% in {words} time to a proof"
            yield target, figure, ours.proven and ours.seconds * share <= peer.seconds
    if row := rows.get("tender-5000"):
        peak = max(megabytes for _, megabytes in row.ours.phases.values())
        figure = f"gap {row.ours.gap:.3%} in {row.ours.seconds:.1f} s and {peak:.0f} MB"
        met = row.ours.proven and peak <= 2000
        yield "tender-5000 proven within 0.1% in 30 s and 2 GB", figure, met
