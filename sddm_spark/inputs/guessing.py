"""Choose the columns that the user did not name."""

from sddm_spark.engines.base import Rows
from sddm_spark.inputs.columns import NO_COLUMN, USUAL_NAMES, field_named, fields_of, loosely, names_for
from sddm_spark.progress import log
from sddm_spark.settings import Settings


def guess_columns(table: Rows, settings: Settings) -> Settings:
    roles = [role for role in (*USUAL_NAMES, "embedding_col") if getattr(settings, role) is not None]
    taken = {name for role in roles for name in names_for(role, settings)}
    chosen = {}
    for role in (role for role in USUAL_NAMES if role not in roles):
        free = [field for field in fields_of(table.schema) if loosely(field.name) not in taken]
        found = [field for name in USUAL_NAMES[role].split() for field in free if loosely(field.name) == name]
        dated = [field for field in free if field.kind in ("date", "timestamp")]
        if found := found or (dated if role == "time_col" and len(dated) == 1 else []):
            chosen[role] = found[0].name
            taken.add(loosely(found[0].name))
        elif role in ("group_col", "id_col"):
            chosen[role] = NO_COLUMN
        else:
            field_named(table.schema, None, role)
    if chosen:
        log.info(
            "Columns chosen: %s.", ", ".join(f"{role.removesuffix('_col')} = {name}" for role, name in chosen.items())
        )
    return settings.replace(**chosen)
