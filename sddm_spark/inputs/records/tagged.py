"""Bibliographic records whose lines start with a tag, such as "TI  - A title", and may be continued."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sddm_spark.errors import UserError

Tagged = dict[str, list[list[str]]]  # by tag: the lines of each of its occurrences
_TAG_WIDTH = 8
_AS_TYPED = str.maketrans("\xa0\u2013", " -")  # what a word processor makes of a space and a hyphen


class Layout(NamedTuple):
    """A pattern for the tag that starts a line, the tag that opens a record, and any that closes one."""

    name: str
    tag: re.Pattern[str]
    opening: str
    closing: str | None


def tagged_records(lines: Iterable[str], layout: Layout, name: str) -> Iterator[Tagged]:
    """The records in a file. Outside them, lines such as a heading or a record's number are passed over."""
    record: Tagged = {}
    value: list[str] = []
    opened_at = 0
    for number, line in enumerate(lines, start=1):
        line = line.lstrip("\ufeff")  # exports that were joined end to end each keep their mark
        match = layout.tag.match(line[:_TAG_WIDTH].translate(_AS_TYPED))
        tag = match[1] if match else None
        if record and tag is not None and tag in (layout.opening, layout.closing):
            yield record
            record = {}
        if match and tag and tag != layout.closing:
            opened_at = opened_at if record else number
            record.setdefault(tag, []).append(value := [line[match.end() :].strip()])
        elif record and not line.isspace():
            value.append(line.strip())
    if record and layout.closing:
        raise UserError(
            f"{name}, line {opened_at}, starts a record that has no {layout.closing} line, so the file may be cut "
            f"short. Export it again as {layout.name}."
        )
    if record:
        yield record


def as_text(occurrences: list[list[str]]) -> str:
    return " ".join(filter(None, as_list(occurrences)))


def as_list(occurrences: list[list[str]]) -> list[str]:
    return [" ".join(lines).strip() for lines in occurrences]
