"""Branch and bound on bitsets, for set packings in which most columns clash.

There the linear relaxation is slow and weak, while a few choices leave hardly any candidates.
Candidates are covered by weighted cliques as far as the best solution allows, and only the
uncovered ones are branched on (Held, Cook and Sewell 2012).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from lotwise.solver.bits import Words
from lotwise.solver.kernels import inner_kernel, lean_kernel
from lotwise.solver.program import Flags, Floats, Ints

_ONE = np.uint64(1)


class Stack(NamedTuple):
    """A search that can be resumed. Columns are numbered from the least worth up."""

    worth: Floats
    rivals: Words  # each column's own bit is set
    candidates: Words  # by depth
    branches: Words  # by depth, the candidates still to be tried
    value: Floats  # by depth
    path: Ints
    depth: Ints  # one number, -1 at the end
    first: Flags  # the columns that this stack tries at the top
    best: Ints  # the best path, ended by -1
    rest: Floats
    spare: Words


@lean_kernel
def advance(stack: Stack, target: float, margin: float, work: int) -> float:
    """Search on for a worth above `target`. Returns the last found, or minus infinity."""
    depth, found, words = stack.depth[0], -np.inf, stack.rivals.shape[1]
    while depth >= 0 and work > 0:
        column = _pop_last(stack.branches[depth])
        if column < 0:
            depth -= 1
            continue
        here, below = stack.candidates[depth], stack.candidates[depth + 1]
        here[column >> 6] &= ~(_ONE << np.uint64(column & 63))
        if depth == 0 and not stack.first[column]:
            continue
        rivals = stack.rivals[column]
        for word in range(words):
            below[word] = here[word] & ~rivals[word]
        stack.path[depth] = column
        value = stack.value[depth + 1] = stack.value[depth] + stack.worth[column]
        depth += 1
        if value > target:
            found, target = value, value + margin
            for level in range(depth):
                stack.best[level] = stack.path[level]
            stack.best[depth] = -1
        work -= _cover(stack, below, stack.branches[depth], target - value)
    stack.depth[0] = depth
    return found


@inner_kernel
def _pop_last(bits: Words) -> int:
    for word in range(len(bits) - 1, -1, -1):
        if bits[word]:
            place = 63 - leading_zeros(bits[word])
            bits[word] ^= _ONE << np.uint64(place)
            return int(64 * word + np.int64(place))
    return -1


@inner_kernel
def _cover(stack: Stack, candidates: Words, uncovered: Words, room: float) -> int:
    """Leave in `uncovered` the candidates that cliques weighing `room` in all do not cover."""
    words, rest, clique, work = len(candidates), stack.rest, stack.spare, 40
    total = 0.0
    for word in range(words):
        bits = uncovered[word] = candidates[word]
        while bits:
            column = 64 * word + np.int64(trailing_zeros(bits))
            rest[column] = stack.worth[column]
            total += rest[column]
            bits &= bits - _ONE
            work += 3
    if total <= room:
        for word in range(words):
            uncovered[word] = 0
        return work
    start = 0
    while start < words:
        if not uncovered[start]:
            start += 1
            continue
        weight = rest[64 * start + np.int64(trailing_zeros(uncovered[start]))]
        if weight > room:
            break
        room -= weight
        for word in range(start, words):
            clique[word] = uncovered[word]
        for word in range(start, words):
            bits = clique[word]
            while bits:
                bit = bits & (~bits + _ONE)
                column = 64 * word + np.int64(trailing_zeros(bits))
                rest[column] -= weight
                uncovered[word] ^= bit if rest[column] <= 0.0 else np.uint64(0)
                rivals = stack.rivals[column]
                bits = (bits ^ bit) & rivals[word]
                for later in range(word + 1, words):
                    clique[later] &= rivals[later]
                work += 8 + words // 3
    return work
