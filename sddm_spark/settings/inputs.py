"""Settings for reading documents."""

import zoneinfo
from dataclasses import dataclass

from sddm_spark.errors import UserError
from sddm_spark.periods import NUMBER, PERIODS, check_label
from sddm_spark.settings.fields import LASTING, setting

TIME_FORMATS = (
    "ymd",
    "dmy",
    "mdy",
    "yymmdd",
    "fiscal",
    "weeks",
    "days",
    "seconds",
    "milliseconds",
    "microseconds",
    "nanoseconds",
    "excel",
)
INPUT_FORMATS = ("parquet", "delta", "orc", "csv", "json", "excel", "ris", "medline", "wos", "text", "npz")


@dataclass(frozen=True)
class InputSettings:
    text_col: str | tuple[str, ...] | None = setting(
        None, "Column of text, of tokens, or of word counts. Repeat it to join several. Found by name if not given."
    )
    group_col: str | None = setting(
        None, "Column of groups, or of arrays of them. Found by name if not given; `none` makes one group."
    )
    time_col: str | None = setting(
        None, "Column of dates or times. Found by name if not given; with `none`, or no dates, all is one period."
    )
    id_col: str | None = setting(
        None, "Column of document ids. Found by name if not given; with `none`, ids are hashes of the documents."
    )
    source_col: str | None = setting(
        None, "Column whose rows with one value vary together, such as a speaker or a thread. Without it, the id."
    )
    link_col: str | None = setting(
        None, "Column of each document's address, to which the report's excerpts link.", **LASTING
    )
    period: str | None = setting(
        None,
        "Length of a period. If not given: month, or the times' own unit if they are not days.",
        choices=(*PERIODS, NUMBER),
    )
    merge_before: str | None = setting(
        None, "Merge all periods before this one into one, labelled as the last of them."
    )
    time_format: str | None = setting(
        None,
        "Order of day, month and year, fiscal years, weeks, or unit of numeric times. Detected if not given.",
        choices=TIME_FORMATS,
    )
    century_start: int | None = setting(
        None, "First of the hundred years in which years of two digits lie. If not given, 1969.", low=100, high=2900
    )
    time_zone: str = setting("UTC", "Zone whose calendar dates the times that have a zone, such as Europe/Paris.")
    input_format: str | None = setting(
        None, "Kind of the input files. Told from their names if not given.", choices=INPUT_FORMATS, **LASTING
    )
    encoding: str | None = setting(None, "Code page of files that are not Unicode, such as cp1251.", **LASTING)
    delimiter: str | None = setting(None, "Character between CSV fields, or `tab`. Detected if not given.", **LASTING)
    quotes: bool | None = setting(
        None, "Whether double quotes enclose CSV fields, or are only text. Detected if not given.", **LASTING
    )
    sheet: str | None = setting(None, "Name of the Excel sheet, if several hold documents.", **LASTING)
    max_dropped: float | None = setting(
        None,
        "Stop if a larger share of rows is dropped. If not given, 0.2; or 0.75 with those that only say too little.",
        low=0,
        high=1,
        **LASTING,
    )

    @property
    def most_dropped(self) -> float:
        """The share of rows that may be lost to faults."""
        return 0.2 if self.max_dropped is None else self.max_dropped

    @property
    def is_undated(self) -> bool:
        return str(self.time_col or "").strip().lower() == "none"

    @property
    def text_cols(self) -> tuple[str, ...]:
        """`text_col`, whether it names one column or several."""
        return (self.text_col,) if isinstance(self.text_col, str) else self.text_col or ()

    def check_inputs(self) -> None:
        """Refuse values that cannot work."""
        if self.merge_before is not None:
            check_label(self.merge_before, self.period, "--merge-before")
        if self.delimiter not in (None, "tab", r"\t") and (len(self.delimiter or "") != 1 or self.delimiter in '"\r\n'):
            raise UserError(f"delimiter (--delimiter) must be one character, or `tab`, not {self.delimiter!r}.")
        try:
            "a".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, ValueError):
            raise UserError(f"encoding (--encoding) must be a name such as cp1252, not {self.encoding!r}.") from None
        try:
            if self.time_zone != "UTC":
                zoneinfo.ZoneInfo(self.time_zone)
        except (LookupError, ValueError, OSError):
            raise UserError(
                f"time_zone (--time-zone) must be a name such as Europe/Paris, not {self.time_zone!r}."
            ) from None
