"""Match each period's local topics to the global ones, on the driver."""

import zlib

import numpy as np

from sddm_spark.pipeline.batch import Batch
from sddm_spark.pipeline.state import AnyLinker, linker_state


def match_topics(linker: AnyLinker, seed: int, batch: Batch) -> None:
    """`linker` moves on past the batch's periods. A period's random choices depend on no other period."""
    for period in list(batch.local_topics):
        rng = np.random.default_rng([seed, zlib.crc32(period.encode())])
        batch.links[period], batch.seeds[period] = linker.link(batch.local_topics.pop(period), rng)
        batch.linker_states[period] = linker_state(linker)
    batch.confirmed = linker.confirmed().tolist()
