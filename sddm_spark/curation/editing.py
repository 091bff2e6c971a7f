"""Merge, unmerge, hide and unhide the topics of a stored model. Each is one commit, and reads no input."""

import numbers
from collections.abc import Callable

from sddm_spark.curation.edits import Edits
from sddm_spark.curation.guides import stored_guides
from sddm_spark.errors import UserError
from sddm_spark.store import Store
from sddm_spark.store.specification import Specification, unfinished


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


def _edit(store: Store, change: Callable[..., Edits], *topic_ids: int) -> None:
    store.require()
    _refuse_unknown(store, topic_ids)
    from sddm_spark.curation.tables import Curation, Steering
    from sddm_spark.history.storing import load

    with store.writer() as writer:
        words, steering = Specification.of(store).words, Steering.of(store)
        if (hindsight := load(store, len(words))) is None:
            raise UserError(f"The model has no history to edit yet. {_how_to_measure(store)}")
        curation = Curation(hindsight, steering, stored_guides(steering.tables["guides"]), words, keep_themes=True)
        edits = change(curation.edits, *map(int, topic_ids))
        if edits != curation.edits:
            writer.commit(curation.tables(steering.tables["topics"], edits))


def _refuse_unknown(store: Store, topic_ids: tuple[int, ...]) -> None:
    known = set(store.read("topics", columns=["topic_id"])["topic_id"].to_pylist())
    for topic in topic_ids:
        if isinstance(topic, bool) or not isinstance(topic, numbers.Integral) or topic not in known:
            raise UserError(f"The model has no topic {topic!r}. `sddm topics MODEL --all` lists the ids.")


def _how_to_measure(store: Store) -> str:
    if run := unfinished(store):
        return f"Its last {run['command']} did not finish: run that again."
    return f"Measure its periods with: sddm update {store.location} OLD_INPUT"
