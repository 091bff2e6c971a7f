"""The paper's posteriors, written out on dense vectors with none of the package's code, and small cases for them."""

import itertools
from dataclasses import dataclass
from math import lgamma, log

import numpy as np
import scipy.sparse as sp
from scipy.stats import bernoulli, poisson

from sddm_spark.linking.gains import PublishedGains
from sddm_spark.linking.matching import Matching

METHODS = ["sdm", "dm", "sddm"]


def directions(rng, count, themes):
    """Unit vectors near distinct themes, so that some match well and some do not."""
    rows = themes[rng.permutation(len(themes))[:count]] + 0.5 * rng.normal(size=(count, themes.shape[1]))
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


@dataclass
class Case:
    """One period. `previous` holds the earlier topics, and `local` each group's topics, all as unit vectors."""

    method: str
    tau0: float
    tau1: float
    gamma: float
    previous: np.ndarray
    local: list
    popularity: np.ndarray
    periods: np.ndarray

    @classmethod
    def random(cls, method, seed):
        rng = np.random.default_rng(seed)
        themes = rng.normal(size=(5, 6))
        groups, old = 1 if method == "sdm" else 3, 0 if method == "dm" else 3
        local = [directions(rng, rng.integers(2, 4), themes) for _ in range(groups)]
        periods = rng.integers(2, 9, groups)
        popularity = rng.integers(int(method == "sdm"), periods[:, None], (groups, old))
        return cls(method, *rng.uniform(1, 6, 3), directions(rng, old, themes), local, popularity, periods)

    def gains(self):
        return PublishedGains(self.method, self.tau1, self.gamma, self.popularity, self.periods)

    def matching(self, gains=None):
        local = [sp.csr_matrix(self.tau1 * topics) for topics in self.local]
        return Matching(sp.csr_matrix(self.tau0 * self.previous), local, gains or self.gains())

    def standing(self, assigned, group):
        """The topics that exist without this group."""
        others = [topic for j, topics in enumerate(assigned) if j != group for topic in topics if topic >= 0]
        return sorted({*range(len(self.previous)), *others})

    def alternatives(self, assigned, group):
        """Every assignment that differs in this group alone. New topics are numbered from 100."""
        size = len(self.local[group])
        for choice in itertools.product([*self.standing(assigned, group), None], repeat=size):
            topics = [100 + k if topic is None else topic for k, topic in enumerate(choice)]
            if len(set(topics)) == size:
                yield [topics if j == group else list(others) for j, others in enumerate(assigned)]

    def log_posterior(self, assigned, group):
        """With the topics at their best directions, and up to terms that `group` cannot change."""
        return self._log_likelihood(assigned) + self._log_prior(assigned, group)

    def _log_likelihood(self, assigned):
        """The von Mises-Fisher terms: each topic given its past, and each local topic given its topic."""
        pulls = {topic: [self.tau0 * direction] for topic, direction in enumerate(self.previous)}
        for topics, local in zip(assigned, self.local, strict=True):
            for topic, direction in zip(topics, local, strict=True):
                pulls.setdefault(topic, []).append(self.tau1 * direction)
        modes = {topic: sum(vectors) / np.linalg.norm(sum(vectors)) for topic, vectors in pulls.items()}
        return sum(vector @ modes[topic] for topic, vectors in pulls.items() for vector in vectors)

    def _log_prior(self, assigned, group):
        standing, groups, t = self.standing(assigned, group), len(assigned), self.periods[group]
        new = len(set(assigned[group]) - set(standing))
        if self.method == "dm":  # the Indian buffet process, with this group last
            sizes = np.unique(np.concatenate(assigned), return_counts=True)[1]
            dishes = sum(log(self.gamma) + lgamma(groups - m + 1) + lgamma(m) - lgamma(groups + 1) for m in sizes)
            return dishes - lgamma(new + 1)
        uses = np.r_[self.popularity[group], np.zeros(len(standing) - len(self.previous))]
        chance, rate = (
            (uses / t, self.gamma / t) if self.method == "sdm" else ((1 + uses) / (1 + t), self.gamma / groups)
        )
        return bernoulli.logpmf(np.isin(standing, assigned[group]), chance).sum() + poisson.logpmf(new, rate)
