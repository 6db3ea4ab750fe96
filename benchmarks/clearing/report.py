"""The results as Markdown tables and a chart."""

import math
from html import escape

from benchmarks.clearing.result import Result
from benchmarks.clearing.runs import Row
from benchmarks.clearing.targets import proven_by_peers, verdicts

_PHASES = ("read", "build", "solve", "audit")


def markdown(rows: list[Row], notes: list[str]) -> str:
    names = sorted({peer.solver for row in rows for peer in row.peers})
    proven = proven_by_peers(rows)
    others = [row for row in rows if row not in proven]
    faults = [
        f"- {row.case.name}, {each.solver}: {each.fault}"
        for row in rows
        for each in (row.ours, *row.peers)
        if each.fault
    ]
    parts = [
        " ".join(notes),
        _table(
            "Targets",
            ["Target", "Measured", "Met"],
            [
                [target, figure, "yes" if met else "**no**"]
                for target, figure, met in verdicts(rows)
            ],
        ),
        _table(
            "Seconds to a proof",
            ["Market", "Optimum", "lotwise", *names, "Times as fast"],
            [_proof_line(row, names) for row in proven],
        ),
        _table(
            "Best award and gap at the limit",
            ["Market", "lotwise at 2 s", "lotwise", *names],
            [_award_line(row, names) for row in others],
        ),
        _table(
            "Seconds and peak megabytes by phase",
            ["Market", *(phase.capitalize() for phase in _PHASES), *(f"{n} solve" for n in names)],
            [_phase_line(row, names) for row in rows],
        ),
        "\n".join(["### Faults", "", *faults]) if faults else "",
    ]
    return "\n\n".join(part for part in parts if part) + "\n"


def _table(title: str, head: list[str], lines: list[list[str]]) -> str:
    rows = ["| " + " | ".join(cells) + " |" for cells in (head, ["---"] * len(head), *lines)]
    return "\n".join([f"### {title}", "", *rows]) if lines else ""


def _peers(row: Row, names: list[str]) -> list[Result]:
    return [next((p for p in row.peers if p.solver == name), Result(name)) for name in names]


def _amount(row: Row, value: float) -> str:
    return f"{row.sign * value:,.12g}" if math.isfinite(value) else "none"


def _proof_line(row: Row, names: list[str]) -> list[str]:
    times = [
        f"{'' if each.proven else 'over '}{each.seconds:.2f}" if each.seconds < math.inf else ""
        for each in (row.ours, *_peers(row, names))
    ]
    return [row.case.name, _amount(row, row.peer_best), *times, f"{row.speedup:.1f}"]


def _award_line(row: Row, names: list[str]) -> list[str]:
    def cell(each: Result) -> str:
        gap = f" ({each.gap:.2%})" if each.gap < math.inf else ""
        return _amount(row, each.objective) + gap + f" in {each.seconds:.2f} s" * each.proven

    early = _amount(row, row.ours.best_by(2))
    return [row.case.name, early, *map(cell, (row.ours, *_peers(row, names)))]


def _phase_line(row: Row, names: list[str]) -> list[str]:
    figures = [row.ours.phases.get(phase) for phase in _PHASES]
    figures += [peer.phases.get("solve") for peer in _peers(row, names)]
    return [row.case.name, *("{:.2f} s, {:.0f}".format(*each) if each else "" for each in figures)]


def chart(rows: list[Row]) -> str:
    """Seconds to a proof on a logarithmic scale, for lotwise and for the best peer."""
    rows = sorted(proven_by_peers(rows), key=lambda row: -row.fastest.seconds)
    bottom, ours, theirs = 70 + 20 * len(rows), "#0b6bcb", "#d9730d"

    def place(seconds: float) -> float:
        return 210 + 115 * (math.log10(min(max(seconds, 0.001), 30)) + 3)

    def text(x: float, y: float, words: str, anchor: str, colour: str = "#222") -> str:
        style = f'text-anchor="{anchor}" fill="{colour}"'
        return f'<text x="{x:.0f}" y="{y}" {style}>{escape(words)}</text>'

    marks = [
        text(20, 28, "Seconds to a proven optimum (further left is faster)", "start"),
        text(560, 28, "● lotwise", "start", ours),
        text(640, 28, "◆ best peer", "start", theirs),
    ]
    for tick in (0.001, 0.01, 0.1, 1, 10):
        marks.append(f'<path d="M{place(tick):.0f} 50V{bottom - 10}" stroke="#ddd"/>')
        marks.append(text(place(tick), bottom + 8, f"{tick:g} s", "middle"))
    for number, row in enumerate(rows):
        y, one, other = 64 + 20 * number, place(row.ours.seconds), place(row.fastest.seconds)
        marks += [
            text(195, y + 4, row.case.name, "end"),
            f'<path d="M{one:.1f} {y}H{other:.1f}" stroke="#999"/>',
            f'<path d="M{other:.1f} {y - 6}l6 6l-6 6l-6-6z" fill="{theirs}"/>',
            f'<circle cx="{one:.1f}" cy="{y}" r="4.5" fill="{ours}"/>',
        ]
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 760 {bottom + 25}" role="img"'
            ' font-family="sans-serif" font-size="13"><title>Seconds to a proven optimum</title>',
            '<rect width="100%" height="100%" fill="#fff"/>',
            *marks,
            "</svg>\n",
        ]
    )
