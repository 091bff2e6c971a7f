"""Flags made from the declared settings."""

import argparse
import dataclasses
from typing import Any

from sddm_spark.settings import read_toml
from sddm_spark.settings.fields import flag_of, is_repeatable, rule_of, type_of


def add_settings(parser: argparse.ArgumentParser, title: str, area: type) -> None:
    """One flag for each field of the dataclass `area`. A flag that is not given leaves no attribute."""
    section = parser.add_argument_group(title)
    for field in dataclasses.fields(area):
        rule, kind = rule_of(field), type_of(field)
        shown = "" if field.default is None or field.default is False else f" Default: {field.default}."
        common: dict[str, Any] = {"default": argparse.SUPPRESS, "help": (rule.help + shown).replace("%", "%%")}
        if kind is bool:
            section.add_argument(flag_of(field.name), action=argparse.BooleanOptionalAction, **common)
        else:
            metavar = "|".join(rule.choices) or {str: "TEXT", int: "N", float: "X"}[kind]
            action = "append" if is_repeatable(field) or rule.listed else "store"
            section.add_argument(flag_of(field.name), action=action, type=kind, metavar=metavar, **common)


def add_config(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", metavar="FILE", help="TOML file of settings. Flags override it.")


def given_settings(arguments: argparse.Namespace, area: type) -> dict[str, Any]:
    """What the user set, in --config and then in the flags of `area`."""
    given = read_toml(arguments.config) if getattr(arguments, "config", None) else {}
    names = {field.name for field in dataclasses.fields(area)}
    return given | {name: value for name, value in vars(arguments).items() if name in names}
