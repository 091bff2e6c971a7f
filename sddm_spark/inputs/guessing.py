"""Choose the columns that the user did not name, by their names and then by what they hold."""

from collections.abc import Callable
from typing import Any

from sddm_spark.engines.base import Rows
from sddm_spark.inputs.candidates import first_filled, usable_groups
from sddm_spark.inputs.columns import (
    ABRIDGED_NAMES,
    NO_COLUMN,
    RARER_NAMES,
    USUAL_NAMES,
    Field,
    field_named,
    fields_of,
    loosely,
    missing,
    names_for,
)
from sddm_spark.inputs.content import content_type
from sddm_spark.inputs.exports import Export, export_of
from sddm_spark.inputs.groups import holds_groups
from sddm_spark.inputs.rivals import warn_of_other_text, warn_of_other_time
from sddm_spark.inputs.times.undated import column_of_dates
from sddm_spark.progress import log
from sddm_spark.settings import Settings

_FITS: dict[str, Callable[[Field], bool]] = {
    "text_col": lambda field: content_type(field) is not None,
    "time_col": lambda field: field.kind in ("date", "timestamp", "number", "string"),
    "group_col": holds_groups,
    "id_col": lambda field: True,
}
_HEADINGS = ["title", "headline"]  # the text, if there is no other
_UNCUT = ["extendedtweet.fulltext", "notetweet.text"]


def guess_columns(table: Rows, settings: Settings) -> Settings:
    """The settings, with a column or `none` for the text, the group, the time and the id."""
    open_roles = [role for role in USUAL_NAMES if getattr(settings, role) is None]
    if not open_roles:
        return settings
    fields = list(fields_of(table.schema))
    named = [role for role in (*USUAL_NAMES, "embedding_col") if getattr(settings, role) is not None]
    taken = {name for role in named for name in names_for(role, settings)}
    free = [field for field in fields if loosely(field.name) not in taken]
    export, envelope = _export(fields)
    chosen: dict[str, Any] = {}
    for role in open_roles:
        found = _choose(table, role, free, export, envelope, settings)
        if not found and role == "text_col":
            field_named(table.schema, None, role)  # refuses, and lists the columns
        if not found and role == "time_col":
            _refuse_unnamed_dates(table, free, settings)
        if found and role in ("text_col", "time_col"):  # their object, such as `tweet`, is likely to hold the others
            envelope = envelope or found[0].name.rpartition(".")[0]
        chosen[role] = [field.name for field in found] or [NO_COLUMN]
        free = [field for field in free if field not in found]
        if role == "text_col" and export is None:
            warn_of_other_text(table, found, free)
        if found and role == "time_col":
            warn_of_other_time(found[0], free)
    listed = ", ".join(f"{role.removesuffix('_col')} = {' + '.join(names)}" for role, names in chosen.items())
    log.info("Columns chosen%s: %s.", f", as for {export.name}" if export else "", listed)
    settings = settings.replace(**{role: names if role == "text_col" else names[0] for role, names in chosen.items()})
    _warn_of_cut_text(fields, settings)
    period = export.period if export and "time_col" in chosen else None
    return settings.replace(period=settings.period or period)


def _refuse_unnamed_dates(table: Rows, free: list[Field], settings: Settings) -> None:
    """No column has a time's name. That is a fault if one holds dates, or if the settings speak of them."""
    cause = "No column has a usual name for the time"
    if field := column_of_dates(table, free):
        raise missing(
            table.schema, f"{cause}, though {field.name!r} holds dates (`--time-col none` ignores them)", "time_col"
        )
    if settings.period or settings.time_format or settings.until or settings.merge_before:
        raise missing(table.schema, cause, "time_col")


def _export(fields: list[Field]) -> tuple[Export | None, str]:
    """The export that the table is, if any, and the object that holds its columns, such as Reddit's `data`."""
    for envelope in ("", "data"):
        if export := export_of({loosely(_inside(field, envelope)) for field in fields}):
            return export, envelope
    return None, ""


def _choose(
    table: Rows, role: str, free: list[Field], export: Export | None, envelope: str, settings: Settings
) -> list[Field]:
    """The columns for a role: one, or none; or for the text of an export, several."""
    own = getattr(export, role, "").split()
    candidates = _named(free, own, envelope)
    if role == "text_col" and candidates:
        return [field for field in candidates if field.kind == "string"] or candidates[:1]
    if not own or (role == "time_col" and not candidates):
        candidates = _candidates(role, free, envelope)
    fitting = [field for field in candidates if _FITS[role](field)]
    if role == "group_col":
        return usable_groups(table, fitting, settings)[:1]
    if role != "id_col" and len(fitting) > 1:
        return [first_filled(table, fitting, role, settings)]
    return (fitting or candidates)[:1]


def _candidates(role: str, free: list[Field], envelope: str) -> list[Field]:
    """The columns that may have a role, likeliest first."""
    usual, rarer = USUAL_NAMES[role].split(), RARER_NAMES.get(role, "").split()
    found = _named(free, usual, "")
    if role == "time_col" and len(dated := [field for field in free if field.kind in ("date", "timestamp")]) == 1:
        found += dated
    rarer += ABRIDGED_NAMES * (role == "text_col")
    found += _named(free, rarer, "") + _named(free, usual + rarer, envelope)
    if rarer:
        nested = [field for name in usual + rarer for field in free if loosely(field.name).endswith("." + name)]
        found += sorted(nested, key=lambda field: field.name.count("."))
    return list(dict.fromkeys(found + _named(free, _HEADINGS if role == "text_col" else [], "")))


def _named(fields: list[Field], names: list[str], envelope: str) -> list[Field]:
    return [field for name in names for field in fields if loosely(_inside(field, envelope)) == name]


def _inside(field: Field, envelope: str) -> str:
    """A field's name within the `envelope`; empty if it is outside."""
    prefix = envelope and envelope + "."
    return field.name.removeprefix(prefix) if field.name.startswith(prefix) else ""


def _warn_of_cut_text(fields: list[Field], settings: Settings) -> None:
    if names_for("text_col", settings) == ["text"] and (uncut := _named(fields, _UNCUT, "")):
        whole = _named(fields, ["wholetext"], "")
        cure = f"Give --text-col {whole[0].name}, which has both" if whole else "Fill one column from both"
        log.warning("Column 'text' cuts long posts short, and %r has them whole. %s.", uncut[0].name, cure)
