"""What the commands that print a table of estimates share."""

import argparse
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from sddm_spark.cli.showing import show, terminal_width

if TYPE_CHECKING:
    import pyarrow as pa

_WIDEST = 45  # characters of a label


def add_source(parser: argparse.ArgumentParser) -> None:
    about = "Column whose rows with one value vary together, such as a speaker; or `none`. Default: the model's."
    parser.add_argument("--source-col", metavar="COLUMN", help=about)


def add_style(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--style", action="store_true", help="Compare the topics of style too, and not only subjects.")


def marked(row: Mapping[str, Any], label: str) -> str:
    return label + "*" * bool(row.get("named_by"))


def footnote(rows: Iterable[Mapping[str, Any]]) -> str:
    """What the mark means, if any of these rows has it."""
    return "\n* Named by a language model." * any(row.get("named_by") for row in rows)


def show_rows(table: "pa.Table", format: str, digits: Mapping[str, str]) -> None:
    """`digits` has the format of some numbers in a `table`. CSV and JSON have every digit."""
    import pyarrow as pa

    from sddm_spark.report.formats import as_data, as_table
    from sddm_spark.report.text import clipped

    def cell(name: str, value: Any) -> str:
        if isinstance(value, float):
            return f"{value:{digits.get(name, 'g')}}"
        if isinstance(value, list):
            return " ".join(value)
        return "" if value is None else clipped(value, _WIDEST) if name == "label" else str(value)

    if format != "table":
        show(as_data(table.to_pylist(), table.schema.names, format))
        return
    rows = table.to_pylist()
    columns = {name: [cell(name, row[name]) for row in rows] for name in table.schema.names if name != "named_by"}
    if "label" in columns:
        columns["label"] = list(map(marked, rows, columns["label"]))
    numbers = {field.name for field in table.schema if pa.types.is_primitive(field.type)}
    show(as_table(columns, numbers, terminal_width()) + footnote(rows))
