"""lotwise beside HiGHS, SCIP and CP-SAT, on the shared files and on fresh seeds.

All of it takes about half an hour on two cores, and --quick about a minute. The table and the
chart are written anew after each market, so a run that is cut short still leaves them.
"""

import argparse
import contextlib
import os
import re
import secrets
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

from benchmarks.clearing import cases, report, runs
from benchmarks.clearing.peers import PEERS

_PACKAGES = {"CP-SAT": "ortools", "HiGHS": "highspy", "SCIP": "pyscipopt"}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.clearing", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="six files that peers soon prove")
    parser.add_argument("--files", default="", metavar="REGEX", help="only markets so named")
    parser.add_argument("--peers", nargs="*", choices=list(PEERS), default=list(PEERS))
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**4), help="fresh markets'")
    parser.add_argument(
        "--paired",
        action="store_true",
        help="run HiGHS and SCIP, which each search on one core, at the same time",
    )
    parser.add_argument("--out", type=Path, default=Path("build/benchmarks"), metavar="DIR")
    return parser.parse_args()


def describe(arguments: argparse.Namespace) -> list[str]:
    versions = ", ".join(
        f"{_PACKAGES[name]} {version(_PACKAGES[name])}" for name in arguments.peers
    )
    return [
        f"One run on {os.cpu_count()} cores{' with ' * bool(versions)}{versions}.",
        "Times leave out start-up, compiling and model building on both sides.",
        "Once a peer has a proof, the others get only as long as it took.",
        *["HiGHS and SCIP ran at the same time, but for tenders."] * arguments.paired,
        "Markets named fresh, tender and multi-unit are synthetic.",
    ]


def main() -> None:
    arguments = parse()
    if not (shared := cases.shared()):
        print(f"No shared files in {cases.DATA}; set LOTWISE_DATA.", file=sys.stderr)
    chosen = [
        case
        for case in (*cases.fresh(arguments.seed), *shared)
        if re.search(arguments.files, case.name)
        and (not arguments.quick or case.name in cases.QUICK)
    ]
    if not chosen:
        sys.exit("No market is left to run.")
    arguments.out.mkdir(parents=True, exist_ok=True)
    notes, rows = describe(arguments), []
    with contextlib.suppress(KeyboardInterrupt), tempfile.TemporaryDirectory() as folder:
        runs.warm_up()
        for case in chosen:
            row = runs.measure(case, arguments.peers, Path(folder), paired=arguments.paired)
            rows.append(row)
            times = (f"{each.solver} {each.seconds:.2f} s" for each in (row.ours, *row.peers))
            print(f"{len(rows)}/{len(chosen)} {case.name}:", ", ".join(times), file=sys.stderr)
            (arguments.out / "clearing.md").write_text(report.markdown(rows, notes), "utf-8")
            (arguments.out / "clearing.svg").write_text(report.chart(rows), "utf-8")
    print(report.markdown(rows, notes))
    sys.exit(any(row.ours.fault for row in rows))


if __name__ == "__main__":
    main()
