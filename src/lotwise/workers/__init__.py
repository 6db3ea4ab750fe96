"""Spread independent tasks over this machine's cores, or over any `concurrent.futures.Executor`."""

from lotwise.workers.running import run_all
from lotwise.workers.turns import Turn, turn

__all__ = ["Turn", "run_all", "turn"]
