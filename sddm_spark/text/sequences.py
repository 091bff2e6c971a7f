"""Find known phrases in rows of codes."""

from collections.abc import Sequence

import numpy as np

from sddm_spark.numerics.jit import in_place
from sddm_spark.text.counting import Tokens

_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Sequences:
    """Distinct sequences of two or more codes, each of which starts with a word id. Threads may share one.

    They are a trie whose edges are in a hash table. A word's node is its id, and the other nodes follow.
    """

    def __init__(self, sequences: Sequence[Sequence[int]], words: int) -> None:
        edges: dict[int, int] = {}
        ends = []
        for node, *rest in sequences:
            for code in rest:
                node = edges.setdefault(node << 32 | code & 0xFFFFFFFF, words + len(edges))
            ends.append(node)
        self.longest = max(map(len, sequences), default=0)
        self.numbers = np.full(words + len(edges), -1, np.int32)  # of the sequence that ends at each node
        self.numbers[ends] = np.arange(len(ends))
        bits = len(edges).bit_length() + 2
        self.shift = 64 - bits
        keys = np.array(list(edges), np.uint64)
        buckets = (keys * _MIXER >> np.uint64(self.shift)).astype(np.int64)
        order = np.argsort(buckets)
        self.keys, self.nodes = keys[order], (words + order).astype(np.int32)
        self.starts = np.searchsorted(buckets[order], np.arange(2**bits + 1)).astype(np.int32)

    def find(self, tokens: Tokens) -> tuple[np.ndarray, np.ndarray]:
        """The number of the sequence at each occurrence, overlapping or not, and where each row's begin."""
        found = np.empty(len(tokens.codes) * max(self.longest - 1, 0), np.int32)
        offsets = np.zeros(len(tokens.offsets), np.int64)
        if self.longest and tokens.weights is None:
            table = self.shift, self.starts, self.keys, self.nodes, self.numbers
            _find(tokens.codes, tokens.offsets, *table, found, offsets)
        return found[: offsets[-1]], offsets


@in_place
def _find(
    codes: np.ndarray,
    bounds: np.ndarray,
    shift: int,
    starts: np.ndarray,
    keys: np.ndarray,
    nodes: np.ndarray,
    numbers: np.ndarray,
    found: np.ndarray,
    offsets: np.ndarray,
) -> None:
    count = 0
    for row in range(len(bounds) - 1):
        for first in range(bounds[row], bounds[row + 1]):
            node, at = codes[first], first + 1
            while node >= 0 and at < bounds[row + 1]:
                key = np.uint64(node) << np.uint64(32) | np.uint64(np.uint32(codes[at]))
                bucket = np.int64(key * _MIXER >> np.uint64(shift))
                node, at = -1, at + 1
                for edge in range(starts[bucket], starts[bucket + 1]):
                    if keys[edge] == key:
                        node = nodes[edge]
                if node >= 0 and numbers[node] >= 0:
                    found[count] = numbers[node]
                    count += 1
        offsets[row + 1] = count
