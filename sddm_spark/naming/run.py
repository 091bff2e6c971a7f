"""Ask for the names that a model lacks, one at a time, and store them as they come."""

from collections import Counter
from typing import Any

import pyarrow as pa

from sddm_spark.curation.descriptions import STORY, TOPIC
from sddm_spark.curation.search import search_terms
from sddm_spark.errors import UserError
from sddm_spark.naming import prompts
from sddm_spark.naming.chat import Chat, Refused, Unusable
from sddm_spark.naming.subjects import Row, Subject, Subjects
from sddm_spark.progress import log, progress_bar
from sddm_spark.report.text import clipped, counted, printable
from sddm_spark.store import Store, Writer
from sddm_spark.tables import SCHEMAS

ASKINGS = 3  # of one subject
COMMIT_EVERY = 10  # names, which are all that a killed run can lose
PATIENCE = 5  # failures, after which a language model that has named nothing is given up


def requests(store: Store, llm: str, about: str | None) -> list[dict[str, Any]]:
    """The body of each first request that `name_subjects` would send."""
    _check(llm, about)
    return [prompts.request(subject, llm, about) for subject in Subjects(store).unnamed()]


def name_subjects(store: Store, chat: Chat, llm: str, about: str | None) -> list[Row]:
    """Returns the new rows of `descriptions`. The lock is held throughout, so that no id can change its meaning."""
    _check(llm, about)
    store.require()
    with store.writer() as writer:
        subjects = Subjects(store)
        unnamed, namer = subjects.unnamed(), _Namer(subjects, chat, llm, about)
        if not unnamed:
            return []
        try:
            with progress_bar(f"Asking {chat.address} for {counted(len(unnamed), 'name')}", len(unnamed)) as advance:
                for subject in unnamed:
                    if namer.name(subject) and len(namer.written) % COMMIT_EVERY == 0:
                        _commit(writer, namer.rows)
                    advance(1)
        except UserError as error:
            kept = f" What was named so far is kept ({len(namer.written):,}), and another run names the rest."
            raise UserError(f"{error}{kept * bool(namer.written)}") from None
        finally:
            if namer.written:
                _commit(writer, namer.rows)
    if not namer.written:
        raise namer.failure()
    if namer.failures:
        log.warning("Left unnamed: %s. Another run asks for them again.", f"{namer.failures.total():,}")
    return namer.written


def forget(store: Store) -> int:
    """Remove all that language models wrote. Returns how many rows went."""
    store.require()
    with store.writer() as writer:
        if rows := len(store.read("descriptions")):
            _commit(writer, [])
    return rows


class _Namer:
    """
    Attributes:
        rows, written: all of `descriptions`, and those that are new.
        failures: the subjects that got no name, by cause.
    """

    def __init__(self, subjects: Subjects, chat: Chat, llm: str, about: str | None) -> None:
        self._given, self._chat, self._llm, self._about = subjects.given, chat, llm, about
        self._is_plain = False  # whether the endpoint has been seen to need requests without their optional parts
        self.rows = subjects.descriptions
        self.written: list[Row] = []
        self.failures: Counter[str] = Counter()

    def name(self, subject: Subject) -> bool:
        others = [row for row in self.rows if row is not subject.replaces]
        try:
            name, sentence = self._ask(subject, self._taken(subject.key["subject"], others))
        except Unusable as fault:
            log.warning("No name for %s: %s.", subject, fault)
            self.failures[str(fault)] += 1
            if self.failures.total() >= PATIENCE and all(row["llm"] != self._llm for row in self.rows):
                raise self.failure() from None
            return False
        row = subject.key | {"name": name, "sentence": sentence, "llm": self._llm, "words": subject.words}
        self.rows, self.written = [*others, row], [*self.written, row]
        return True

    def failure(self) -> UserError:
        cause = self.failures.most_common(1)[0][0]
        return UserError(f"{self._llm!r} named nothing: {cause}. Check --endpoint and --llm, or choose a larger model.")

    def _taken(self, subject: str, others: list[Row]) -> list[list[str]]:
        """Stories are told apart by their dates."""
        names = [row["name"] or "" for row in others if row["subject"] == subject != STORY]
        return list(map(search_terms, [*names, *(self._given.values() if subject == TOPIC else ())]))

    def _ask(self, subject: Subject, taken: list[list[str]]) -> tuple[str, str]:
        body = prompts.request(subject, self._llm, self._about)
        for _ in range(ASKINGS):
            reply = ""
            try:
                reply = self._send(body)
                name, sentence = map(self._chat.without_key, prompts.name_and_sentence(reply))
            except Refused:
                raise
            except Unusable as error:
                fault, correction = error, prompts.MALFORMED
            else:
                if search_terms(name) not in taken:
                    return name, clipped(sentence, prompts.LONGEST_SENTENCE)
                fault, correction = Unusable("its name would be the same as another's"), prompts.TAKEN
            body = prompts.corrected(body, reply, correction)
        raise fault

    def _send(self, body: dict[str, Any]) -> str:
        if not self._is_plain:
            try:
                return self._chat.reply(body)
            except Refused:
                pass
        reply = self._chat.reply({name: value for name, value in body.items() if name not in prompts.OPTIONAL})
        self._is_plain = True
        return reply


def _check(llm: str, about: str | None) -> None:
    if not isinstance(llm, str) or not llm.strip() or printable(llm) != llm:
        raise UserError(f"llm (--llm) must be the name by which the endpoint knows its model, not {llm!r}.")
    if not isinstance(about, str | None):
        raise UserError(f"about (--about) must be some text, such as 'speeches at the UN', not {about!r}.")


def _commit(writer: Writer, rows: list[Row]) -> None:
    writer.commit({"descriptions": pa.Table.from_pylist(rows, SCHEMAS["descriptions"])})
