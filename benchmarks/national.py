"""A tender of 50,000 lots as a user runs it, from CSV files to reports. About a minute.

python -m benchmarks.national
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

LOTWISE = [sys.executable, "-m", "lotwise"]


def run(*arguments: object) -> tuple[float, float]:
    """The seconds of a command, and the peak gigabytes of it and its children together."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen([*LOTWISE, *map(str, arguments)], stdout=subprocess.DEVNULL)
    while process.poll() is None:
        try:
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.05)
    if process.returncode:
        sys.exit(f"lotwise {arguments[0]} ended with status {process.returncode}")
    return time.perf_counter() - started, peak / 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lots", type=int, default=50_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        tender, out = Path(name, "tender"), Path(name, "out")
        run(
            "generate",
            "tender",
            "--lots",
            arguments.lots,
            "--seed",
            arguments.seed,
            "--out",
            tender,
        )
        bids = len((tender / "bids.csv").read_bytes().splitlines()) - 1
        seconds, peak = run("solve", tender, "--gap", 0.01, "--time-limit", 480, "--out", out)
        gap = json.loads((out / "result.json").read_text())["gap"]
    met = gap <= 0.01 and seconds <= 600 and peak <= 8
    print(
        "| Lots | Unit bids | Proven gap | Seconds | Peak GB | Target: 1%, 600 s, 8 GB |\n|---|---|---|---|---|---|"
    )
    print(
        f"| {arguments.lots:,} | {bids:,} | {gap:.3%} | {seconds:.0f} | {peak:.1f} | {'met' if met else 'missed'} |"
    )


if __name__ == "__main__":
    main()
