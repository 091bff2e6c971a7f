"""Which of a table's columns is the text, the group, the time and the id."""

import functools
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.errors import UserError
from sddm_spark.settings import Settings
from sddm_spark.settings.fields import flag_of

NO_COLUMN = "none"
USUAL_NAMES = {  # loosely spelled, likeliest first
    "text_col": "text body content fulltext document abstract article speech message review comment tokens words "
    "counts wordcounts features",
    "group_col": "group groups category categories section journal region party country subreddit channel",
    "time_col": "date datetime timestamp time period published publishedat publishdate publicationdate pubdate "
    "created createdat createdutc day yearmonth year month quarter week decade",
    "id_col": "id docid documentid articleid pageid uuid",
}
RARER_NAMES = {  # tried if none of the above is there, and also for the fields of nested objects
    "text_col": "wholetext contents selftext tweet tweettext rawcontent post posttext textoriginal textdisplay "
    "commenttext reviewtext reviewbody messagetext caption transcript abstractnote answer response",
    "time_col": "publicationyear pubyear yearpublished datepublished publisheddate createddate datecreated "
    "createddatetime creationdate createtime createdtime creationtimestamp timestampms postedat sentat ts "
    "originserverts fiscalyear fy wave round",
}
SOURCE_NAMES = (  # that `sddm check` suggests. Only the user can know, so none is taken unasked
    "thread threadid conversation conversationid threadts linkid ticket ticketid speaker speakerid author authorid "
    "user userid username screenname sender respondent respondentid customerid source outlet publisher"
)
ABRIDGED_NAMES = ["description", "summary"]  # of the text, if no column has any of the names above
SPACES = " \t\n\x0b\f\r\xa0\u1680\u2028\u2029\u202f\u205f\u3000\ufeff" + "".join(map(chr, range(0x2000, 0x200C)))
_VECTOR_FIELDS = {"type", "size", "indices", "values"}
_KINDS = {  # by how Arrow's name for the type starts
    "string": ("string", "large_string", "null"),
    "binary": ("binary", "large_binary", "fixed_size_binary"),
    "number": ("int", "uint", "halffloat", "float", "double", "decimal"),
    "boolean": ("bool",),
    "date": ("date",),
    "timestamp": ("timestamp",),
    "array": ("list", "large_list", "fixed_size_list"),
    "map": ("map",),
    "struct": ("struct",),
}
_MOST_LISTED = 40


class Field(NamedTuple):
    """A column, or a field of a struct column: its name for people, the names that lead to it, and its type."""

    name: str
    path: tuple[str, ...]
    type: pa.DataType

    @property
    def kind(self) -> str:
        return kind_of(self.type)

    def of(self, batch: pa.RecordBatch) -> pa.Array:
        """Its values in a batch."""
        values = batch.column(self.path[0])
        for name in self.path[1:]:
            values = member_of(values, name)
        return plain(values)


def kind_of(arrow_type: pa.DataType) -> str:
    """One of `_KINDS`, or `vector` for Spark ML's, or `other`."""
    if pa.types.is_dictionary(arrow_type):
        return kind_of(arrow_type.value_type)
    if pa.types.is_struct(arrow_type) and {member.name for member in arrow_type} == _VECTOR_FIELDS:
        return "vector"
    return next((kind for kind, starts in _KINDS.items() if str(arrow_type).startswith(starts)), "other")


def member_of(structs: pa.Array, name: str) -> pa.Array:
    """A field's values, null where the struct is. Arrow would take a name with dots for a path."""
    return pc.struct_field(structs, [structs.type.get_field_index(name)])


def plain(values: pa.Array) -> pa.Array:
    """Values with one type for all text, and no dictionary."""
    if pa.types.is_dictionary(values.type):
        values = plain(values.dictionary).take(values.indices)
    return values.cast(pa.string()) if kind_of(values.type) == "string" else values


@functools.lru_cache(maxsize=4096)
def loosely(name: str) -> str:
    """A name without its case, spaces, underscores and hyphens."""
    return re.sub(r"[\s_\-\ufeff]+", "", unicodedata.normalize("NFKC", name).casefold())


def names_for(role: str, settings: Settings) -> list[str]:
    """The loose names that the column of a role, such as `text_col`, may have."""
    given = getattr(settings, role)
    if given is None:
        return USUAL_NAMES[role].split() + ABRIDGED_NAMES * (role == "text_col")
    return [loosely(name) for name in ([given] if isinstance(given, str) else given)]


def has_column(schema: pa.Schema, name: str) -> bool:
    """Or, for a name with dots, the struct that should hold it."""
    return any(loosely(column) in (loosely(name), loosely(name.partition(".")[0])) for column in schema.names)


def optional_field(schema: pa.Schema, role: str, settings: Settings) -> Field | None:
    """The column that the settings name for a role, unless there is to be none."""
    given = getattr(settings, role)
    return None if given is None or loosely(given) in (NO_COLUMN, "") else field_named(schema, given, role)


def field_named(schema: pa.Schema, name: str | None, role: str) -> Field:
    """The column of that name: spelled exactly, or else loosely."""
    if name is None:
        raise missing(schema, f"No column has a usual name for the {role.removesuffix('_col')}", role)
    fields = list(fields_of(schema))
    found = [field for field in fields if field.name == name]
    found = found or [field for field in fields if loosely(field.name) == loosely(name)]
    if not found:
        raise missing(schema, f"There is no column {name!r}", role)
    if len(found) > 1 or sum(field.name.lower() == found[0].name.lower() for field in fields) > 1:
        raise missing(schema, f"Several columns are called {name!r}, or nearly so: rename the others", role)
    return found[0]


def top_level(fields: Iterable[Field | None]) -> list[str]:
    """The columns that must be read to have these fields."""
    return list(dict.fromkeys(field.path[0] for field in fields if field))


def missing(schema: pa.Schema, cause: str, role: str) -> UserError:
    names = [field.name for field in fields_of(schema)]
    listed = ", ".join(repr(name[:60]) for name in names[:_MOST_LISTED]) + (", ..." * (len(names) > _MOST_LISTED))
    return UserError(f"{cause}. Give {flag_of(role)} one of the input's columns: {listed}.")


def wrong_type(schema: pa.Schema, field: Field, role: str, wanted: str) -> UserError:
    held = field.kind if field.kind in ("boolean", "timestamp", "date") else str(field.type)[:60]
    return missing(schema, f"Column {field.name!r} holds {held}, not {wanted}", role)


def fields_of(members: Iterable[pa.Field], path: tuple[str, ...] = ()) -> Iterator[Field]:
    for member in members:
        field = Field(".".join((*path, member.name)), (*path, member.name), member.type)
        yield field
        if field.kind == "struct":
            yield from fields_of(field.type, field.path)
