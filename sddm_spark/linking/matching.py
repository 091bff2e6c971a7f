"""Match one period's local topics to global ones, a group at a time, by the Hungarian algorithm.

SDM, DM, SDDM and the default method all run this code, and differ in their gains.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linear_sum_assignment

from sddm_spark.numerics.geometry import entry_rows

LEFT_OUT = -1


@dataclass(frozen=True)
class Offer:
    """What one group's K local topics could join: the L topics that stand without that group.

    A topic's sum is its anchor from earlier periods plus the other groups' local topics that have joined it.

    Attributes:
        group: the group's position.
        groups_taken: how many groups have had a turn in this period, this one included.
        topics: (L,) their numbers; those below the number of anchors are from earlier periods.
        members: (L,) how many other groups have joined each.
        squares: (L,) the squared length of each one's sum.
        local_squares: (K,) the squared length of each local topic.
        products: (K, L) the products of local topics and sums.
    """

    group: int
    groups_taken: int
    topics: np.ndarray
    members: np.ndarray
    squares: np.ndarray
    local_squares: np.ndarray
    products: np.ndarray


class Gains(Protocol):
    def __call__(self, offer: Offer) -> tuple[np.ndarray, np.ndarray]:
        """The (K, L) gains for joining topics, and the (K, N) gains for founding the first to Nth new one."""


class Matching:
    """The assignment of one period's local topics, and the sums that follow from it.

    Args:
        anchors: (L, V) what earlier periods say of each topic, as a scaled direction.
        groups: each group's (K, V) local topics, as scaled directions.
    """

    def __init__(self, anchors: sp.csr_matrix, groups: list[sp.csr_matrix], gains: Gains) -> None:
        used = np.bincount(np.concatenate([group.indices for group in groups]), minlength=anchors.shape[1]) > 0
        column, width = np.cumsum(used, dtype=np.int32) - 1, int(used.sum())  # other words enter no product
        self.groups = [sp.csr_matrix((g.data, column[g.indices], g.indptr), (g.shape[0], width)) for g in groups]
        self.gains, self.old = gains, anchors.shape[0]
        self.assigned = [np.full(group.shape[0], LEFT_OUT) for group in groups]
        self._local_squares = [_row_squares(group) for group in groups]
        spare = 2 * max(group.shape[0] for group in groups)
        self._sums = np.zeros((width, self.old + spare), anchors.dtype)  # by word, for sparse products
        entries = anchors.tocoo()
        met = used[entries.col]
        self._sums[column[entries.col[met]], entries.row[met]] = entries.data[met]
        self._squares = np.r_[_row_squares(anchors), np.zeros(spare)]
        self._members = np.zeros(self.old + spare, int)

    def solve(self, sweeps: int, rng: np.random.Generator) -> "Matching":
        """Take the groups by falling number of topics, then sweep in random order until nothing moves.

        The published gains can cycle, as each group's step maximises a different prior, so `sweeps` is a limit.
        """
        order = np.argsort([-group.shape[0] for group in self.groups], kind="stable")
        for taken, group in enumerate(order, start=1):
            self.step(group, taken)
        for _ in range(sweeps if len(order) > 1 else 0):
            if not sum(self.step(group, len(order)) for group in rng.permutation(len(order))):
                break
        return self

    def step(self, group: int, groups_taken: int) -> bool:
        """Give one group its best assignment, the others' being fixed. Returns whether it changed."""
        before = self.assigned[group]
        self._move(group, before, -1)
        topics = self._standing()
        products = (self.groups[group] @ self._sums)[:, topics].astype(np.float64)
        offer = Offer(
            group,
            groups_taken,
            topics,
            self._members[topics],
            self._squares[topics],
            self._local_squares[group],
            products,
        )
        rows, columns = linear_sum_assignment(np.hstack(self.gains(offer)), maximize=True)
        after = np.full(len(before), LEFT_OUT)
        joins = columns < len(topics)
        after[rows[joins]] = topics[columns[joins]]
        founders = rows[~joins]
        refounders = founders[(before[founders] >= self.old) & (self._members[before[founders]] == 0)]
        after[refounders] = before[refounders]
        founders = np.setdiff1d(founders, refounders)
        after[founders] = self._vacancies(len(founders), after[refounders])
        self._move(group, after, +1)
        self.assigned[group] = after
        return not np.array_equal(before, after)

    def result(self) -> tuple[list[np.ndarray], int]:
        """Each local topic's topic, new ones being numbered on from the anchors, and how many topics there are."""
        topics = self._standing()
        number = np.full(len(self._members) + 1, LEFT_OUT)
        number[topics] = np.arange(len(topics))
        return [number[assigned] for assigned in self.assigned], len(topics)

    def _standing(self) -> np.ndarray:
        return np.flatnonzero((np.arange(len(self._members)) < self.old) | (self._members > 0))

    def _vacancies(self, count: int, reserved: np.ndarray) -> np.ndarray:
        free = np.setdiff1d(self.old + np.flatnonzero(self._members[self.old :] == 0), reserved)
        if len(free) >= count:
            return free[:count]
        extra = max(count, len(self._members) // 4)
        self._sums = np.pad(self._sums, ((0, 0), (0, extra)))
        self._squares, self._members = np.pad(self._squares, (0, extra)), np.pad(self._members, (0, extra))
        return self._vacancies(count, reserved)

    def _move(self, group: int, topics: np.ndarray, sign: int) -> None:
        """Add the group's local topics to their topics' sums, or take them out."""
        matrix, placed = self.groups[group], topics != LEFT_OUT
        local = entry_rows(matrix)
        entries = placed[local]
        local, values, sums = local[entries], matrix.data[entries], self._sums.reshape(-1)
        spots = matrix.indices[entries] * np.int64(self._sums.shape[1]) + topics[local]
        held = sums[spots]
        sums[spots] = held + sign * values
        growth = 2 * sign * np.bincount(local, held * values, len(topics)) + self._local_squares[group]
        self._squares[topics[placed]] += growth[placed]
        self._members[topics[placed]] += sign


def _row_squares(matrix: sp.csr_matrix) -> np.ndarray:
    rows = entry_rows(matrix)
    return np.bincount(rows, matrix.data.astype(np.float64) ** 2, matrix.shape[0])
