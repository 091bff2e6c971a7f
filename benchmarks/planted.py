"""Write a corpus whose trajectories are known: OUT/documents/, OUT/vocabulary.txt and OUT/truth.npz.

A topic is a fixed number of weighted slots, each holding a word, and it drifts as slots are redrawn. Some topics are
born late, some die, and some do both. Groups differ in size and in the topics that they use. A document mixes up to
three of its group's topics with Zipfian background words. benchmarks.recovery scores a model against the truth.
"""

import argparse
import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import scipy.sparse as sp

from benchmarks.truth import Shape, Truth, plant

FILE_TOKENS = 4_000_000  # about what one file, and so the memory, holds
MIXTURE = (1.0, 0.25, 0.1)  # the Dirichlet weights of a document's first, second and third topic
TOPIC_CELLS, BACKGROUND_CELLS = 1 << 12, 1 << 22


@dataclass(frozen=True)
class Batch:
    """Documents of one partition, numbered from `first`. Document i is `word_ids[offsets[i]:offsets[i + 1]]`."""

    period: int
    group: int
    first: int
    word_ids: np.ndarray
    offsets: np.ndarray

    def counts(self, words: int) -> sp.csr_matrix:
        ones = np.ones(len(self.word_ids), np.float32)
        matrix = sp.csr_matrix((ones, self.word_ids, self.offsets), (len(self.offsets) - 1, words), copy=True)
        matrix.sum_duplicates()
        return matrix


def write_corpus(folder: Path, shape: Shape) -> Truth:
    """The truth is written last, so a folder that has it is complete."""
    truth = plant(shape)
    (folder / "truth.npz").unlink(missing_ok=True)
    (folder / "documents").mkdir(parents=True, exist_ok=True)
    for stale in (folder / "documents").glob("planted-*.parquet"):
        stale.unlink()
    for number, table in enumerate(_files(shape, truth)):
        path = folder / "documents" / f"planted-{number:05d}.parquet"
        pq.write_table(table, path, use_dictionary=["category", "month"], write_statistics=["category", "month"])
    (folder / "vocabulary.txt").write_text("\n".join(truth.words) + "\n")
    truth.save(folder / "truth.npz")
    return truth


def batches(shape: Shape, truth: Truth) -> Iterator[Batch]:
    """All the documents, in order of period and group, and then the small subjects'.

    A word is drawn by picking a cell of a table at random.
    """
    rng = np.random.default_rng([shape.seed, 1])
    cells = np.empty(shape.topics * TOPIC_CELLS + BACKGROUND_CELLS, np.int32)
    by_topic = cells[:-BACKGROUND_CELLS].reshape(shape.topics, TOPIC_CELLS)
    cells[-BACKGROUND_CELLS:] = _cells(truth.background, BACKGROUND_CELLS)
    most, first = max(FILE_TOKENS // shape.length, 1), 0
    for period, sizes in enumerate(truth.sizes):
        for topic in np.flatnonzero(truth.alive[:, period]):
            by_topic[topic] = truth.word_ids[period, topic, _cells(truth.weights[period, topic], TOPIC_CELLS)]
        for group, size in enumerate(sizes):
            appeal = truth.appeal[group] * truth.alive[:, period]
            for start in range(0, size, most):
                count = min(most, size - start)
                yield Batch(period, group, first, *_draw(rng, shape, cells, appeal / appeal.sum(), count))
                first += count
    for size, ids, weights in zip(truth.small_sizes, truth.small_ids, truth.small_weights, strict=True):
        by_topic[0], periods = ids[_cells(weights, TOPIC_CELLS)], range(shape.periods // 2, shape.periods)
        for period, count in zip(periods, map(len, np.array_split(np.arange(size), len(periods))), strict=True):
            if count:
                group, only_the_first = int(rng.integers(shape.groups)), np.eye(1, shape.topics)[0]
                yield Batch(period, group, first, *_draw(rng, shape, cells, only_the_first, count))
                first += count


def _cells(probabilities: np.ndarray, count: int) -> np.ndarray:
    """`count` positions, each about as frequent as it is probable."""
    return np.searchsorted(np.cumsum(probabilities, dtype=np.float64), (np.arange(count) + 0.5) / count)


def _draw(
    rng: np.random.Generator, shape: Shape, cells: np.ndarray, appeal: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    lengths = np.maximum(np.rint(rng.gamma(5, shape.length / 5, count)), min(12, shape.length)).astype(int)
    topics = rng.choice(shape.topics, (count, len(MIXTURE)), p=appeal)
    mixture = np.c_[(1 - shape.noise) * rng.dirichlet(MIXTURE, count), np.full(count, shape.noise)]
    runs = rng.multinomial(lengths, mixture).ravel()
    starts = np.c_[topics, np.full(count, shape.topics)].astype(np.int32) * TOPIC_CELLS
    masks = np.tile(np.array([TOPIC_CELLS] * len(MIXTURE) + [BACKGROUND_CELLS], np.int32) - 1, count)
    picks = rng.integers(0, BACKGROUND_CELLS, lengths.sum(), dtype=np.int32) & np.repeat(masks, runs)
    return cells[np.repeat(starts.ravel(), runs) + picks], np.r_[0, lengths.cumsum()].astype(np.int32)


def _files(shape: Shape, truth: Truth) -> Iterator[pa.Table]:
    words, held, tokens = pa.array(truth.words.tolist()), [], 0
    for batch in batches(shape, truth):
        text = pc.binary_join(pa.ListArray.from_arrays(batch.offsets, words.take(batch.word_ids)), " ")
        columns = {
            "id": pa.array(batch.first + np.arange(len(text))).cast(pa.string()),
            "category": pa.repeat(f"group{batch.group:03d}", len(text)),
            "month": pa.repeat(str(truth.periods[batch.period]), len(text)),
            "text": text,
        }
        held.append(pa.table(columns))
        tokens += len(batch.word_ids)
        if tokens >= 0.9 * FILE_TOKENS:
            yield pa.concat_tables(held)
            held, tokens = [], 0
    if held:
        yield pa.concat_tables(held)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.planted", description=__doc__)
    parser.add_argument("out", type=Path)
    for field in dataclasses.fields(Shape):
        text = f"{field.metadata['help']} (default: {field.default})"
        parser.add_argument(f"--{field.name}", type=type(field.default), default=field.default, help=text)
    options = vars(parser.parse_args())
    folder = options.pop("out")
    try:
        shape = Shape(**options)
    except ValueError as error:
        parser.error(str(error))
    write_corpus(folder, shape)
    print(f"Wrote {shape.documents:,} documents to {folder / 'documents'}")


if __name__ == "__main__":
    main()
