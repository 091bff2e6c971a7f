"""Settings for reading documents."""

from dataclasses import dataclass

from sddm_spark.settings.fields import setting

PERIODS = ("day", "week", "month", "quarter", "year", "decade")


@dataclass(frozen=True)
class InputSettings:
    text_col: str | None = setting(None, "Column of text, of tokens, or of word counts. Found by name if not given.")
    group_col: str | None = setting(None, "Column of groups, or of arrays of them. Without one, there is one group.")
    time_col: str | None = setting(None, "Column of dates or times. Found by name if not given.")
    id_col: str | None = setting(None, "Column of document ids. Without one, ids are hashes of the documents.")
    period: str | None = setting(None, "Length of a period: month, or year if the times are years.", choices=PERIODS)
    max_dropped: float = setting(0.2, "Stop if a larger share of rows is dropped.", low=0, high=1, fixed=False)

    def check_inputs(self) -> None:
        """Refuse combinations that cannot work."""
