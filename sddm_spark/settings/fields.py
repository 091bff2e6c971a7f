"""How a setting is declared, converted and checked."""

import dataclasses
import math
import numbers
import os
import typing
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, tzinfo
from typing import Any

from sddm_spark.errors import UserError

LASTING = {"fixed": False, "lasting": True}


@dataclasses.dataclass(frozen=True)
class Rule:
    """What a setting means and which values it takes.

    A `fixed` setting shapes the tables, so it is stored with the model and an update may not change it.
    One that is `lasting` is stored too, and holds for every update that does not give its own value.
    A `listed` one is text whose items are separated by commas. It may be given as a collection, or by repeating it.
    `earlier` holds the value, if not the default, under which the models that predate the setting were fitted.
    """

    help: str
    choices: tuple[str, ...] = ()
    low: float | None = None
    high: float | None = None
    fixed: bool = True
    lasting: bool = False
    listed: bool = False
    earlier: tuple[Any, ...] = ()


def setting(default: Any, help: str, **rule: Any) -> Any:
    """Declare a field typed str, int, float or bool, perhaps `| None`. Keywords are those of `Rule`.

    One typed `str | tuple[str, ...]` may be repeated. A single value is then kept as a plain string.
    One typed `str | Sequence[str]` names a file, or in Python and TOML holds the file's lines.
    """
    return dataclasses.field(default=default, metadata={"rule": Rule(help, **rule)})


def rule_of(field: dataclasses.Field[Any]) -> Rule:
    return field.metadata["rule"]


def type_of(field: dataclasses.Field[Any]) -> Any:
    """The field's type, less any `| None`."""
    return (typing.get_args(field.type) or (field.type,))[0]


def is_repeatable(field: dataclasses.Field[Any]) -> bool:
    return tuple[str, ...] in typing.get_args(field.type)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def checked(field: dataclasses.Field[Any], value: Any) -> Any:
    """`value` as the field's own type, or a UserError that quotes it."""
    if value is None and type(None) in typing.get_args(field.type):
        return None
    holds_lines = Sequence[str] in typing.get_args(field.type)
    if not (is_repeatable(field) or rule_of(field).listed or holds_lines) or (items := _items(value)) is None:
        return _checked_value(field, value)
    values = tuple(_checked_value(field, item) for item in items)
    if rule_of(field).listed:
        return ",".join(values) or field.default
    if not values:
        return _checked_value(field, value)
    return values if holds_lines or len(values) > 1 else values[0]


def _items(value: Any) -> list[Any] | None:
    """A collection's items. A set's are sorted, and a mapping is of items to their positions, as in scikit-learn."""
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return None
    if isinstance(value, Mapping):
        return sorted(value, key=value.__getitem__) if set(value.values()) == set(range(len(value))) else None
    return sorted(value, key=str) if isinstance(value, set | frozenset) else list(value)


def _checked_value(field: dataclasses.Field[Any], value: Any) -> Any:
    rule, kind = rule_of(field), type_of(field)
    converted = _converted(kind, value)
    if converted is None:
        wanted = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}[kind]
    elif rule.choices and converted not in rule.choices:
        wanted = "one of " + ", ".join(rule.choices)
    elif rule.low is not None and converted < rule.low:
        wanted = f"at least {rule.low:.10g}"
    elif rule.high is not None and converted > rule.high:
        wanted = f"at most {rule.high:.10g}"
    else:
        return converted
    raise UserError(f"{field.name} ({flag_of(field.name)}) must be {wanted}, not {value!r}.")


def _converted(kind: type, value: Any) -> Any:
    if type(value).__module__ == "numpy" and value.ndim == 0:
        value = value.item()
    if kind is bool or isinstance(value, bool):
        return value if kind is bool and isinstance(value, bool) else None
    if kind is str:  # a year given as a period arrives as a number, and others as dates or as pandas's periods
        is_text = isinstance(value, (str, os.PathLike, numbers.Integral, date, tzinfo)) or hasattr(value, "ordinal")
        return str(value) if is_text else None
    if kind is int:
        return int(value) if isinstance(value, numbers.Integral) else None
    return float(value) if isinstance(value, numbers.Real) and math.isfinite(value) else None
