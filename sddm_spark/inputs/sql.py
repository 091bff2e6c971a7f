"""Pieces of Spark SQL.

The input expressions are written as SQL because Spark 3.5 has `try_cast` nowhere else, and because one string
reaches the JVM in one call, where a tree of Columns takes hundreds.
"""

from collections.abc import Iterable, Mapping

SPACE = r"[\s\p{Z}\u200b\ufeff]"


def identifier(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def literal(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"


def matches(value: str, pattern: str) -> str:
    """Whether the whole of `value` matches a Java regular expression."""
    return f"({value} RLIKE {literal(f'^(?:{pattern})$')})"


def replaced(value: str, pattern: str, replacement: str) -> str:
    return f"regexp_replace({value}, {literal(pattern)}, {literal(replacement)})"


def stripped(value: str) -> str:
    return replaced(value, f"^{SPACE}+|{SPACE}+$", "")


def case(branches: Iterable[tuple[str, str]], otherwise: str = "NULL") -> str:
    """The result of the first (condition, result) that holds."""
    whens = " ".join(f"WHEN {condition} THEN {result}" for condition, result in branches)
    return f"CASE {whens} ELSE {otherwise} END" if whens else otherwise


def let(name: str, value: str, body: str) -> str:
    """`body` with `name` bound to `value`, which is computed once however often it is named."""
    return f"transform(array({value}), {name} -> {body})[0]"


def lookup(table: Mapping[str, int], key: str) -> str:
    pairs = ", ".join(f"{literal(name)}, {number}" for name, number in table.items())
    return f"try_element_at(map({pairs}), {key})"
