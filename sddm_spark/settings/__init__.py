"""Every setting, declared once for Python, TOML and flags. Importing this loads no heavy library."""

import dataclasses
import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sddm_spark.errors import UserError
from sddm_spark.settings.cleaning import CleaningSettings
from sddm_spark.settings.embedding import EmbeddingSettings
from sddm_spark.settings.fields import checked, flag_of, rule_of
from sddm_spark.settings.inputs import InputSettings
from sddm_spark.settings.method import MethodSettings
from sddm_spark.settings.run import RunSettings
from sddm_spark.settings.text import TextSettings


@dataclasses.dataclass(frozen=True)
class Settings(RunSettings, MethodSettings, EmbeddingSettings, TextSettings, CleaningSettings, InputSettings):
    """All settings, checked."""

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            object.__setattr__(self, field.name, checked(field, getattr(self, field.name)))
        self.check_inputs()
        self.check_cleaning()
        self.check_text()
        self.check_embedding()
        self.check_method()
        self.check_run()

    @classmethod
    def stored(cls, values: Mapping[str, Any]) -> "Settings":
        """A model's settings, with those that it predates as they were then."""
        earlier = {field.name: value for field in dataclasses.fields(cls) for value in rule_of(field).earlier}
        return cls(**(earlier | dict(values)))

    def replace(self, **changes: Any) -> "Settings":
        refuse_unknown(changes, [field.name for field in dataclasses.fields(self)])
        return dataclasses.replace(self, **changes)

    def fixed(self) -> dict[str, Any]:
        """The settings that are stored with a model."""
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self) if rule_of(field).fixed}

    def lasting(self) -> dict[str, Any]:
        """The others that are stored, as far as they were set. A Delta table is known by its log, so that is not."""
        values = {field: getattr(self, field.name) for field in dataclasses.fields(self) if rule_of(field).lasting}
        changed = {field.name: value for field, value in values.items() if value != field.default}
        return {name: value for name, value in changed.items() if (name, value) != ("input_format", "delta")}

    def for_update(self, given: Mapping[str, Any]) -> "Settings":
        """These stored settings with a run's own added. A change to a fixed one is refused by name."""
        merged = self.replace(**given)
        for name, stored in self.fixed().items():
            if getattr(merged, name) != stored:
                raise UserError(
                    f"{name} ({flag_of(name)}) is {given[name]!r}, but the model was fitted with {stored!r}. "
                    "Leave it out, or fit a new model."
                )
        return merged


def refuse_unknown(given: Mapping[str, Any], known: list[str]) -> None:
    for name in given:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            cure = f"Did you mean {close[0]!r}?" if close else "`sddm fit --help` lists them."
            raise UserError(f"There is no setting called {name!r}. {cure}")


def read_toml(path: str | Path) -> dict[str, Any]:
    """A settings file as one flat mapping: its [sections] are only headings."""
    try:
        document = tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise UserError(f"Cannot read the settings file {path}: {error.strerror}. Check --config.") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UserError(f"The settings file {path} is not UTF-8 TOML: {error}.") from None
    flat: dict[str, Any] = {}
    for key, value in document.items():
        for name, item in (value if isinstance(value, dict) else {key: value}).items():
            name = name.replace("-", "_")
            if name in flat:
                raise UserError(f"The settings file {path} sets {name} twice. Remove one.")
            flat[name] = item
    return flat
