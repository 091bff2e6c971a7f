"""Which texts are copies of one another, by locality-sensitive hashing of their signatures.

Texts that agree in a whole band of minima are compared with the first such text, and no others are compared.
"""

import numpy as np

from sddm_spark.cleaning.minhash import HASHES

_BAND = 3  # minima
_PRIME = np.uint64(0x9E3779B97F4A7C15)
_PAIRS_AT_ONCE = 100_000

# Two texts are near copies if they are long enough not to be distinct titles, and this similar.
NEAR_WORDS, NEAR_SIMILARITY = 20, 0.75
# A text that was cut short starts as the other does, which holds this much of it.
CUT_WORDS, CUT_CONTAINMENT = 12, 0.7
# A template's texts are less similar, as its blanks are filled in. But there are several of them, and they keep to one
# length and one consensus, as people's turns of phrase do not. Where most do not, only the very close ones count.
TEMPLATE_TEXTS, TEMPLATE_SIMILARITY = 5, 0.45
TEMPLATE_FIXED_WORDS, TEMPLATE_FILLED_WORDS = 7, 16
LONG_WORDS = 100  # a text this long may have more changed, as syndicated ones do
USUAL_AGREEMENT, CLOSE_AGREEMENT = 0.62, 0.85
USUAL_IN_LENGTH, LENGTH_SLACK_WORDS, LENGTH_SLACK = 0.85, 1.5, 0.05


def clusters(signed: np.ndarray) -> np.ndarray:
    """For each of these distinct texts' signatures, the first position among it and its near copies."""
    first, second = _candidates(signed)
    blocks = [slice(start, start + _PAIRS_AT_ONCE) for start in range(0, len(first), _PAIRS_AT_ONCE)]
    if not blocks:
        return np.arange(len(signed))
    is_copy, is_alike = np.hstack([_compared(signed[first[block]], signed[second[block]]) for block in blocks])
    alike = _components(len(signed), first[is_alike], second[is_alike])
    members = _template_members(signed, alike)
    links = np.append(first[is_copy], members), np.append(second[is_copy], _first_alike(members, alike))
    return _components(len(signed), *links)


def cluster_hashes(signed: np.ndarray, cluster: np.ndarray) -> np.ndarray:
    """For each text, an int64 that names its cluster, and is likely to name the same text or template elsewhere."""
    regardless_of_numbers = (np.ascontiguousarray(signed["minima"]).view(np.uint64) * _PRIME).sum(axis=1)
    hashes = np.where(signed["words"] > TEMPLATE_FIXED_WORDS, regardless_of_numbers, signed["exact"])
    members = np.flatnonzero(np.bincount(cluster)[cluster] > 1)
    if len(members):
        hashes[members] = _consensus(signed["minima"][members, :4], cluster[members]).view(np.uint64)[:, 0] * _PRIME
    return hashes.view(np.int64)


def _template_members(signed: np.ndarray, alike: np.ndarray) -> np.ndarray:
    """The positions of the texts that follow the template of their component in `alike`."""
    members = np.flatnonzero(np.bincount(alike)[alike] >= TEMPLATE_TEXTS)
    if not len(members):
        return members
    component, minima, words = alike[members], signed["minima"][members], signed["words"][members]

    def mean(values: np.ndarray) -> np.ndarray:
        return np.bincount(component, values)[component] / np.bincount(component)[component]

    agreement = (minima == _consensus(minima, component)).mean(axis=1)
    is_in_length = np.abs(words - mean(words)) <= LENGTH_SLACK_WORDS + LENGTH_SLACK * words
    is_template = (mean(agreement) >= USUAL_AGREEMENT) & (mean(is_in_length) >= USUAL_IN_LENGTH)
    follows = is_template | (agreement >= CLOSE_AGREEMENT)
    return members[follows & (np.bincount(component, follows)[component] >= TEMPLATE_TEXTS)]


def _first_alike(members: np.ndarray, alike: np.ndarray) -> np.ndarray:
    _, first, component = np.unique(alike[members], return_index=True, return_inverse=True)
    return members[first[component]]


def _consensus(minima: np.ndarray, cluster: np.ndarray) -> np.ndarray:
    """For each row, the commonest value of each minimum in its cluster. Those come from the words that all share."""
    owner = np.unique(cluster, return_inverse=True)[1]
    consensus = np.empty(minima.shape, np.uint16)
    for function in range(minima.shape[1]):
        pairs, counts = np.unique(owner << 16 | minima[:, function], return_counts=True)
        starts = np.flatnonzero(np.diff(pairs >> 16, prepend=-1))
        consensus[:, function] = np.maximum.reduceat(counts << 16 | pairs & 0xFFFF, starts)[owner] & 0xFFFF
    return consensus


def _candidates(signed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Distinct pairs of positions: a bucket's first text, and another in it."""
    size = len(signed)
    buckets = np.zeros((HASHES // _BAND + 1, size), np.uint64)
    for function in range(_BAND):
        buckets[:-1] = buckets[:-1] << np.uint64(16) | signed["minima"][:, function::_BAND].T
    buckets[-1] = signed["opening"]
    # With its position in its low bits, sorting a bucket's hash sorts the texts too.
    low_bits = np.uint64((1 << size.bit_length()) - 1)
    buckets *= _PRIME
    buckets &= ~low_bits
    buckets |= np.arange(size, dtype=np.uint64)
    buckets.sort(axis=1)
    bands, before = np.nonzero(buckets[:, 1:] ^ buckets[:, :-1] <= low_bits)
    later = bands * size + before + 1
    starts_bucket = np.diff(later, prepend=-1) > 1
    heads = np.maximum.accumulate(np.where(starts_bucket, later - 1, 0))
    first, second = ((buckets.ravel()[places] & low_bits).astype(np.int64) for places in (heads, later))
    return np.divmod(np.unique(first * size + second), size)


def _compared(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """(2, pairs): whether the two are copies, and whether they might be of one template."""
    similarity = (first["minima"] == second["minima"]).mean(axis=1)
    shorter, longer = np.sort([first["words"], second["words"]], axis=0).astype(np.int64)
    shared = similarity / (1 + similarity) * (shorter + longer)
    is_near = (shorter >= NEAR_WORDS) & (similarity >= NEAR_SIMILARITY)
    is_cut = (first["cut"] | second["cut"] > 0) & (first["opening"] == second["opening"])
    is_cut &= (shorter >= CUT_WORDS) & (shared >= CUT_CONTAINMENT * shorter)
    is_filled_in = (shared >= TEMPLATE_FIXED_WORDS) & (
        (longer - shared <= TEMPLATE_FILLED_WORDS) | (shorter >= LONG_WORDS)
    )
    differs_in_numbers = similarity == 1
    return np.array([is_near | is_cut, differs_in_numbers | (is_filled_in & (similarity >= TEMPLATE_SIMILARITY))])


def _components(size: int, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The lowest position in each one's connected component."""
    if not len(first):
        return np.arange(size)
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    labels = connected_components(coo_matrix((np.ones(len(first), bool), (first, second)), (size, size)), False)[1]
    return np.unique(labels, return_index=True)[1][labels]
