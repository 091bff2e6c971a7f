"""Look into the columns that have a likely name, since one may be empty, or hold something else."""

import functools
import itertools
from collections import Counter
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark import periods
from sddm_spark.engines.base import Batches, Rows
from sddm_spark.inputs import arrays
from sddm_spark.inputs.columns import SOURCE_NAMES, Field, fields_of, loosely, top_level
from sddm_spark.inputs.groups import MAX_GROUPS, groups_of, why_not_groups
from sddm_spark.inputs.ids import ids_of
from sddm_spark.inputs.times.kinds import kinds_of
from sddm_spark.inputs.times.spellings import is_no_time
from sddm_spark.progress import log
from sddm_spark.settings import Settings

_EMPTY, _NUMBERS, _FILLED = range(3)  # how well a column suits


def first_filled(table: Rows, fields: list[Field], role: str, settings: Settings) -> Field:
    """The first column that has any text; or any date, and failing that, any plain number."""
    tasks = table.select(top_level(fields)).results(functools.partial(_merits, fields, role))
    merits = [max(found) for found in zip([_EMPTY] * len(fields), *tasks, strict=True)]
    if settings.period == periods.NUMBER and _NUMBERS in merits:
        return fields[merits.index(_NUMBERS)]
    return fields[merits.index(max(merits))]


def usable_groups(table: Rows, fields: list[Field], settings: Settings) -> list[Field]:
    """Those columns that a fit would not refuse as its groups."""
    if not fields:
        return []
    counts: list[Counter[str | None]] = [Counter() for _ in fields]
    for place, found in table.select(top_level(fields)).results(functools.partial(_group_counts, fields)):
        counts[place].update(found)
    usable: list[Field] = []
    for field, rows in zip(fields, counts, strict=True):
        total, missing = rows.total(), rows.pop(None, 0)
        finding = why_not_groups([str(name) for name in rows], total)
        if missing and (missing == total or missing > settings.most_dropped * total):
            finding = finding or f"is empty in {missing / total:.0%} of the rows"
        if finding is None:
            usable.append(field)
        elif not usable:
            log.info("Column %r %s, so it is not taken for the group.", field.name, finding)
    return usable


def likely_source(table: Rows, settings: Settings) -> str | None:
    """The first column that has a source's name and no other role, and in which several values each recur."""
    taken = {loosely(str(name)) for name in (settings.group_col, settings.id_col)}
    plain = [field for field in fields_of(table.schema) if field.kind in ("string", "number")]
    for name in SOURCE_NAMES.split():
        for field in plain:
            is_named = loosely(field.path[-1]) == name and loosely(field.name) not in taken
            if is_named and any(table.select(field.path[:1]).results(functools.partial(_recurs, field))):
                return field.name
    return None


def _recurs(field: Field, batches: Batches) -> Iterator[bool]:
    """Judged by a task's first batch."""
    for batch in itertools.islice(filter(len, batches), 1):
        counts = pc.value_counts(ids_of(batch, field).drop_null()).field(1).to_pylist()
        yield sum(count > 1 for count in counts) > 1


def _merits(fields: list[Field], role: str, batches: Batches) -> Iterator[list[int]]:
    """A task reads no further than the first value that settles the choice."""
    merits = [_EMPTY] * len(fields)
    for batch in batches:
        for place, field in enumerate(fields):
            if _FILLED not in merits[: place + 1]:
                merits[place] = max(merits[place], _merit(field.of(batch), field, role))
        if merits[0] == _FILLED:
            break
    yield merits


def _merit(values: pa.Array, field: Field, role: str) -> int:
    if role == "text_col" and field.kind == "string":
        return _FILLED if arrays.flags(pc.match_substring_regex(values, r"\S")).any() else _EMPTY
    if role == "text_col" or field.kind in ("date", "timestamp"):
        return _FILLED if values.null_count < len(values) else _EMPTY
    merit = _EMPTY
    for text in map(str, arrays.distinct(values)[0]):
        kinds = ["unreadable"] if is_no_time(text) else kinds_of(text.strip(), field.kind == "string")
        if periods.NUMBER in kinds:
            merit = _NUMBERS
        elif "unreadable" not in kinds:
            return _FILLED
    return merit


def _group_counts(fields: list[Field], batches: Batches) -> Iterator[tuple[int, Counter[str | None]]]:
    counts: list[Counter[str | None]] = [Counter() for _ in fields]
    for batch in batches:
        for field, rows in zip(fields, counts, strict=True):
            if len(rows) <= MAX_GROUPS + 1:
                found = pc.value_counts(groups_of(batch, field)[0])
                rows.update(dict(zip(found.field(0).to_pylist(), found.field(1).to_pylist(), strict=True)))
    yield from enumerate(counts)
