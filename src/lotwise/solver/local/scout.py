"""A search for better solutions on a spare core, while HiGHS works on the proof.

What it finds depends on timing, so it is only shown, and counts only if no proof comes.
"""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from lotwise.solver.context import Run, Stopped
from lotwise.solver.highs import LinearProgram
from lotwise.solver.local.neighbourhoods import Neighbourhoods
from lotwise.solver.mip import LEAN, solve_mip

_DELAY = 1.0
_NODES = 50
# Called with a run of the scout's own, which is stopped when its work is no longer wanted.
Scout = Callable[[Run], None]


@contextlib.contextmanager
def scouting(run: Run, scout: Scout) -> Iterator[None]:
    if run.control.threads < 2:
        yield
        return
    own = Run(run.program, replace(run.options, time_limit=run.remaining + 60, absolute_gap=0.0))
    over = threading.Event()

    def work() -> None:
        with contextlib.suppress(Stopped), own.control.cleanup:
            if not over.wait(_DELAY):
                scout(own)

    thread = threading.Thread(target=work, name="lotwise", daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        own.control.stop("interrupted")
        run.control.cleanup.callback(thread.join)


def search_with_highs(run: Run, own: Run) -> None:
    """Large-neighbourhood search for any program: hold most winners, and let HiGHS do the rest."""
    program, rng = run.program.explicit(), np.random.default_rng(run.options.seed % 2**63)
    relaxed = LinearProgram(program).solve_in(own)
    if relaxed.status != "optimal":
        return
    around, share = Neighbourhoods(program, relaxed.x, rng), 0.2
    while True:
        x = run.latest()[1]
        if x is None:  # hold what the relaxation has whole
            whole = np.abs(relaxed.x - np.round(relaxed.x)) < 1e-6
            start, x = None, np.round(relaxed.x)
            held = around.winners(x) & whole & (rng.random(len(x)) > share)
        else:
            choose = around.related if rng.random() < 0.6 else around.disputed
            start, held = x, around.winners(x)
            held &= ~choose(x, 3 + int(share * held.sum()))
        narrower = replace(program, lower=np.where(held, x, program.lower))
        found = solve_mip(own, narrower, start=start, nodes=_NODES, gap=1e-5, **LEAN)
        if found.x is not None:
            run.show(found.x)
        share = min(share * (1.15 if found.reason == "proof" else 0.7), 0.9)
