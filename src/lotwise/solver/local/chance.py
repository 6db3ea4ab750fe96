"""Random numbers for kernels, with the state in an array so that each search has its own."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lotwise.solver.kernels import inner_kernel

Seed = NDArray[np.uint64]


def new_seed(rng: np.random.Generator) -> Seed:
    return rng.integers(1, 2**63, size=1, dtype=np.uint64)


@inner_kernel
def below(seed: Seed, limit: int) -> int:
    """A whole number in [0, limit), by Knuth's 64-bit linear congruence."""
    seed[0] = seed[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(((seed[0] >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32)))
