"""What a local topic gains by joining a topic, or by founding one."""

from dataclasses import dataclass

import numpy as np

from sddm_spark.linking.matching import Offer


@dataclass(frozen=True)
class PublishedGains:
    """The paper's Propositions 1 (SDM) and 2 (DM), and its section on SDDM. Its "costs" are gains, to be maximised.

    Attributes:
        popularity: (J, L) in how many earlier periods each group used each topic.
        periods: (J,) in how many periods each group has had topics, this one included.
        cap: popularity counts no higher than this.
        saturation: new topics are offered up to this total, and one at a time beyond it. The first group ever
            taken founds all of its topics.
    """

    method: str
    tau1: float
    gamma: float
    popularity: np.ndarray
    periods: np.ndarray
    cap: int = 10
    saturation: int = 250

    def __call__(self, offer: Offer) -> tuple[np.ndarray, np.ndarray]:
        joined = offer.squares + 2 * offer.products + offer.local_squares[:, None]
        geometry = np.sqrt(np.maximum(joined, 0)) - np.sqrt(np.maximum(offer.squares, 0))
        periods, earlier = self.periods[offer.group], self.popularity[offer.group]
        if self.method == "dm":
            uses, trials = offer.members, offer.groups_taken
        else:
            uses, trials = np.pad(earlier, (0, len(offer.topics) - len(earlier))), periods
        uses = np.minimum(uses, self.cap)
        odds = (uses + (self.method == "sddm")) / (trials - uses)

        locals_ = len(offer.local_squares)
        room = max(self.saturation - len(offer.topics), 1) if len(offer.topics) else locals_
        ranks = np.arange(1, min(locals_, room) + 1)
        rate = self.gamma / (periods if self.method == "sdm" else offer.groups_taken)
        return geometry + np.log(odds), np.tile(self.tau1 + np.log(rate / ranks), (locals_, 1))


@dataclass(frozen=True)
class CosineGains:
    """Geometry decides: joining gains the cosine's excess over `threshold`, and founding is always on offer.

    Attributes:
        bonus: (L,) a small prior for each earlier topic, which settles near-ties between topics above the threshold.
    """

    threshold: float
    bonus: np.ndarray

    def __call__(self, offer: Offer) -> tuple[np.ndarray, np.ndarray]:
        excess = cosines(offer) - self.threshold
        bonus = np.pad(self.bonus, (0, len(offer.topics) - len(self.bonus)))
        return np.where(excess > 0, excess + bonus, -1), np.zeros((len(excess), len(excess)))


def cosines(offer: Offer) -> np.ndarray:
    return offer.products / np.sqrt(np.maximum(np.outer(offer.local_squares, offer.squares), 1e-18))
