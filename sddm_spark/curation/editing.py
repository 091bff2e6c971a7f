"""Change the topics or the themes of a stored model. Each change is one commit, and reads no input."""

import numbers
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import pyarrow as pa

from sddm_spark.curation.descriptions import lasting
from sddm_spark.curation.edits import Edits
from sddm_spark.curation.guides import stored_guides
from sddm_spark.errors import UserError
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification, unfinished
from sddm_spark.store.writer import Writer

if TYPE_CHECKING:
    from sddm_spark.curation.tables import Curation, Steering
    from sddm_spark.history.state import Hindsight


def merge_topics(store: Store, topic_id: int, into: int) -> None:
    """Show a topic as part of `into` from now on."""
    _edit(store, Edits.merge, topic_id, into)


def unmerge_topic(store: Store, topic_id: int) -> None:
    """Show a merged topic by itself again."""
    _edit(store, Edits.unmerge, topic_id)


def hide_topic(store: Store, topic_id: int) -> None:
    """Count a topic's words as unexplained from now on."""
    _edit(store, Edits.hide, topic_id)


def unhide_topic(store: Store, topic_id: int) -> None:
    """Show a hidden topic again."""
    _edit(store, Edits.unhide, topic_id)


def mark_topic(store: Store, topic_id: int, kind: str) -> None:
    """Take a topic for a subject, or for style, from now on."""
    _edit(store, partial(Edits.mark, kind=kind), topic_id)


def split_topic(store: Store, topic_id: int, parts: int) -> list[int]:
    """Part a topic by its documents. Returns the new topics' ids."""
    from sddm_spark.history.splitting import split
    from sddm_spark.pipeline.requoting import requoted

    _require_count(parts, "parts")
    with _opened(store, topic_id) as model:
        model.curation(model.state, keep_themes=True).edits.require_own(topic_id, "Split")
        if topic_id in model.state.anchors:
            raise UserError(f"Topic {topic_id} is a guide. To part it, give each part its own terms with --guide.")
        taken = model.steering.tables["topics"]["topic_id"].to_pylist()
        state, children = split(model.state, int(topic_id), int(parts), taken)
        evidence = requoted(store.read("evidence"), model.spec, state, [int(topic_id), *children])
        model.commit(state, evidence=evidence)
    return children


def set_themes(store: Store, count: int) -> None:
    """Gather the subjects into so many themes, and keep to that number."""
    _require_count(count, "themes")
    with _opened(store) as model:
        edits = model.curation(model.state, keep_themes=True).edits
        if count > (subjects := len(set(edits.measured) - set(edits.style))):
            raise UserError(f"The model has {subjects} subjects, so it cannot have {count} themes. Ask for fewer.")
        model.commit(replace(model.state, themes=int(count)))


@dataclass(frozen=True)
class _Opened:
    """A model that is locked for writing."""

    writer: Writer
    spec: Specification
    steering: "Steering"
    state: "Hindsight"

    def curation(self, state: "Hindsight", keep_themes: bool) -> "Curation":
        from sddm_spark.curation.tables import Curation

        guides = stored_guides(self.steering.tables["guides"])
        return Curation(state, self.steering, guides, self.spec.words, keep_themes)

    def commit(self, state: "Hindsight", **whole: pa.Table) -> None:
        """Store a new state, with the tables that show it."""
        from sddm_spark.history.storing import measurements_table

        curation = self.curation(state, keep_themes=False)
        tables = curation.tables(self.steering.tables["topics"], curation.edits)
        tables |= {"theme_members": curation.members, "measurements": measurements_table(state)}
        tables["descriptions"] = lasting(self.steering.tables, tables)
        self.writer.commit(tables | whole, list(whole))


@contextmanager
def _opened(store: Store, *topic_ids: int) -> Iterator[_Opened]:
    store.require()
    _refuse_unknown(store, topic_ids)
    from sddm_spark.curation.tables import Steering
    from sddm_spark.history.storing import load

    with store.writer() as writer:
        spec = Specification.of(store)
        if (state := load(store, len(spec.words))) is None:
            raise UserError(f"The model has no history to edit yet. {_how_to_measure(store)}")
        yield _Opened(writer, spec, Steering.of(store), state)


def _edit(store: Store, change: Callable[..., Edits], *topic_ids: int) -> None:
    with _opened(store, *topic_ids) as model:
        curation = model.curation(model.state, keep_themes=True)
        edits = change(curation.edits, *map(int, topic_ids))
        if edits != curation.edits:
            model.writer.commit(curation.tables(model.steering.tables["topics"], edits))


def _require_count(count: int, things: str) -> None:
    if isinstance(count, bool) or not isinstance(count, numbers.Integral) or count < 2:
        raise UserError(f"The number of {things} must be a whole number, at least 2, not {count!r}.")


def _refuse_unknown(store: Store, topic_ids: tuple[int, ...]) -> None:
    known = set(store.read("topics", columns=["topic_id"])["topic_id"].to_pylist())
    for topic in topic_ids:
        if isinstance(topic, bool) or not isinstance(topic, numbers.Integral) or topic not in known:
            raise UserError(f"The model has no topic {topic!r}. `sddm topics MODEL --all` lists the ids.")


def _how_to_measure(store: Store) -> str:
    if run := unfinished(store):
        return f"Its last {run['command']} did not finish: run that again."
    return f"Measure its periods with: sddm update {store.location} OLD_INPUT"
