"""Which of a table's columns is the text, the group, the time and the id."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from sddm_spark.errors import UserError
from sddm_spark.inputs.sql import identifier
from sddm_spark.settings import Settings
from sddm_spark.settings.fields import flag_of

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

NO_COLUMN = "none"
USUAL_NAMES = {  # loosely spelled, likeliest first
    "text_col": "text body content fulltext document abstract article speech message review comment tokens words "
    "counts wordcounts features description summary",
    "group_col": "group groups category categories section journal region party country subreddit channel",
    "time_col": "date datetime timestamp time period published publishedat publishdate publicationdate pubdate "
    "created createdat createdutc day yearmonth year month quarter week decade",
    "id_col": "id docid documentid articleid pageid uuid",
}
NUMBERS = ("byte", "short", "integer", "long", "float", "double", "decimal")
_MOST_LISTED = 40


class Field(NamedTuple):
    """A column, or a field of a struct column: its name for people, its name in SQL, and its Spark type."""

    name: str
    sql: str
    type: Any

    @property
    def kind(self) -> str:
        return kind_of(self.type)


def kind_of(spark_type: Any) -> str:
    """Spark's name for a type, except that all numbers are `number` and all strings `string`."""
    name = spark_type.typeName()
    return "number" if name in NUMBERS else "string" if name in ("char", "varchar", "void") else name


def loosely(name: str) -> str:
    """A name without its case, spaces, underscores and hyphens."""
    return re.sub(r"[\s_\-\ufeff]+", "", unicodedata.normalize("NFKC", name).casefold())


def names_for(role: str, settings: Settings) -> list[str]:
    """The loose names that the column of a role, such as `text_col`, may have."""
    given = getattr(settings, role)
    return USUAL_NAMES[role].split() if given is None else [loosely(given)]


def usual_field(table: "DataFrame", role: str, taken: list[str]) -> Field | None:
    """The likeliest column for a role that the user left open."""
    free = [field for field in _fields(table.schema) if field.name not in taken]
    for name in USUAL_NAMES[role].split():
        for field in free:
            if loosely(field.name) == name:
                return field
    dated = [field for field in free if field.kind in ("date", "timestamp", "timestamp_ntz")]
    return dated[0] if role == "time_col" and len(dated) == 1 else None


def optional_field(table: "DataFrame", role: str, settings: Settings) -> Field | None:
    """The group or id column of resolved settings, unless there is to be none."""
    given = getattr(settings, role)
    return None if given is None or loosely(given) in (NO_COLUMN, "") else field_for(table, role, settings)


def field_for(table: "DataFrame", role: str, settings: Settings) -> Field:
    """The column that the settings name for a role: spelled exactly, or else loosely."""
    given, fields = getattr(settings, role), list(_fields(table.schema))
    if given is None:
        raise missing(table, f"No column has a usual name for the {role.removesuffix('_col')}", role)
    found = [field for field in fields if field.name == given]
    found = found or [field for field in fields if loosely(field.name) == loosely(given)]
    if not found:
        raise missing(table, f"There is no column {given!r}", role)
    if len(found) > 1 or Counter(field.sql.lower() for field in fields)[found[0].sql.lower()] > 1:
        raise missing(table, f"Several columns are called {given!r}, or nearly so: rename the others", role)
    return found[0]


def missing(table: "DataFrame", cause: str, role: str) -> UserError:
    names = [field.name for field in _fields(table.schema)]
    listed = ", ".join(repr(name[:60]) for name in names[:_MOST_LISTED]) + (", ..." * (len(names) > _MOST_LISTED))
    return UserError(f"{cause}. Give {flag_of(role)} one of the input's columns: {listed}.")


def wrong_type(table: "DataFrame", field: Field, role: str, wanted: str) -> UserError:
    return missing(table, f"Column {field.name!r} holds {field.type.simpleString()[:60]}, not {wanted}", role)


def _fields(struct: Any, name: str = "", sql: str = "") -> Iterator[Field]:
    for member in struct.fields:
        field = Field(name + member.name, sql + identifier(member.name), member.dataType)
        yield field
        if field.kind == "struct":
            yield from _fields(field.type, field.name + ".", field.sql + ".")
