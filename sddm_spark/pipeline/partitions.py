"""How a period's documents are divided into partitions and sampled, and how periods are batched.

A period's plan depends on its own counts alone, so the tables do not depend on which run took it.
"""

from dataclasses import dataclass

from sddm_spark.pipeline.sizes import Cell, PeriodSize
from sddm_spark.settings import Settings

EVERY_KEY = 2**63 - 1
SMALL_PARTITION = 50  # documents
POOL = 500
BYTES_A_DOCUMENT = 1200  # a sample of longer documents is smaller, so that it takes no more memory
BATCH_PERIODS = 16
BATCH_PARTITIONS = 128
BATCH_BYTES = 200 << 20

_SAMPLE = {"default": 30_000, "paper": 200_000}
PUBLISHED_SKIP = {"sddm": 50, "cosac": 50, "sdm": 100, "dm": 100}
SKIPPED = "small_partition"
ADVICE = {SKIPPED: "The paper preset skips partitions of up to 50 or 100 documents. Use a longer --period."}


@dataclass(frozen=True)
class Partition:
    """What one call of CoSAC gets: each of its groups' documents whose keys are at most that group's limit."""

    name: str
    limits: dict[str, int]
    bytes: float
    rate: float


@dataclass(frozen=True)
class PeriodPlan:
    """`limits` are the same for the documents from which the period's topics are refined, which take `bytes`."""

    period: str
    partitions: list[Partition]
    limits: dict[str, int]
    bytes: float

    @property
    def is_sampled(self) -> bool:
        return any(limit < EVERY_KEY for limit in self.limits.values())


def skip_small(counts: PeriodSize, settings: Settings) -> None:
    """Count as dropped the partitions that the paper skipped."""
    for groups in _pools(counts.cells, settings).values() if settings.is_published else []:
        if (size := sum(counts.cells[group].documents for group in groups)) <= PUBLISHED_SKIP[settings.method]:
            counts.dropped[SKIPPED] += size
            for group in groups:
                del counts.cells[group]


def plan_period(period: str, cells: dict[str, Cell], settings: Settings) -> PeriodPlan:
    most = settings.sample_documents or _SAMPLE[settings.preset]
    loads = {group: max(cell.documents, cell.bytes / BYTES_A_DOCUMENT) for group, cell in cells.items()}
    partitions = []
    for name, groups in _pools(cells, settings).items():
        rate = min(1, most / sum(loads[group] for group in groups))
        limits = {group: _limit(cells[group], rate) for group in groups}
        partitions.append(Partition(name, limits, rate * sum(cells[group].bytes for group in groups), rate))
    level = _water_level(sorted(loads.values()), most)
    rates = {group: min(1, level / load) for group, load in loads.items()}
    limits = {group: _limit(cells[group], rate) for group, rate in rates.items()}
    return PeriodPlan(period, partitions, limits, sum(rate * cells[group].bytes for group, rate in rates.items()))


def in_batches(plans: list[PeriodPlan], tasks: int) -> list[list[PeriodPlan]]:
    """Runs of periods with enough partitions to fill the cluster, and few enough to bound the driver's memory."""
    batches: list[list[PeriodPlan]] = []
    for plan in plans:
        grown = [*batches[-1], plan] if batches else []
        partitions = sum(len(each.partitions) for each in grown)
        is_small = len(grown) <= BATCH_PERIODS and sum(each.bytes for each in grown) <= BATCH_BYTES
        if grown and is_small and partitions <= max(BATCH_PARTITIONS, 4 * tasks):
            batches[-1] = grown
        else:
            batches.append([plan])
    return batches


def _pools(cells: dict[str, Cell], settings: Settings) -> dict[str, list[str]]:
    """Each partition's groups. Groups too small to have topics of their own share partitions of about POOL."""
    if settings.ignores_groups and cells:
        return {"(all)": list(cells)}
    small = [group for group, cell in cells.items() if cell.documents < SMALL_PARTITION]
    if settings.is_published or len(small) < 2:
        return {group: [group] for group in cells}
    total = sum(cells[group].documents for group in small)
    pools = {group: [group] for group, cell in cells.items() if cell.documents >= SMALL_PARTITION}
    count, taken = max(1, round(total / POOL)), 0
    for group in small:
        name = f"(pooled {taken * count // total + 1})"
        while name in cells:
            name += "*"
        pools.setdefault(name, []).append(group)
        taken += cells[group].documents
    return pools


def _water_level(loads: list[float], most: float) -> float:
    """The cap on each of the rising `loads` that brings their sum to `most`, so small groups are sampled last."""
    for taken, load in enumerate(loads):
        if load > (level := most / (len(loads) - taken)):
            return level
        most -= load
    return float("inf")


def _limit(cell: Cell, rate: float) -> int:
    """Keys are hashes, so the lowest are a random sample. It is never empty."""
    return EVERY_KEY if rate >= 1 else min(max(int(rate * 2**64) - 2**63, cell.lowest_key), EVERY_KEY - 1)
