"""Print a Markdown table a row at a time, so that a long run shows each result as soon as it has it."""

from collections.abc import Mapping
from typing import Any


class Table:
    """`columns` maps each key of a row to its format. The first column is the row's name."""

    def __init__(self, columns: Mapping[str, str], name_width: int = 14) -> None:
        self.columns, self.name_width = columns, name_width
        self._print([key.replace("_", " ") for key in columns])
        self._print(["---"] + ["--:"] * (len(columns) - 1))

    def add(self, row: Mapping[str, Any]) -> None:
        self._print(["" if row.get(key) is None else format(row[key], spec) for key, spec in self.columns.items()])

    def _print(self, cells: list[str]) -> None:
        padded = [cell.rjust(max(len(key), 7)) for cell, key in zip(cells, self.columns, strict=True)]
        print("|", " | ".join([cells[0].ljust(self.name_width), *padded[1:]]), "|", flush=True)
