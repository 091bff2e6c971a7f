"""Settings for one run. None of them changes what a period's rows hold."""

from dataclasses import dataclass

from sddm_spark.periods import check_label
from sddm_spark.settings.fields import setting


@dataclass(frozen=True)
class RunSettings:
    until: str | None = setting(None, "Last period to fit, inclusive.", fixed=False)
    format: str | None = setting(
        None, "Table format: parquet, or delta in a catalog.", choices=("parquet", "delta"), fixed=False
    )
    tasks: int | None = setting(
        None, "Tasks to run at once: the cluster's cores. Read from Spark if not given.", low=1, fixed=False
    )
    recheck: int = setting(
        3, "Update: compare the text of this many of the last committed periods with the input.", low=0, fixed=False
    )
    on_late: str = setting(
        "warn", "Update: what to do if a committed period's documents changed.", choices=("warn", "fail"), fixed=False
    )

    def check_run(self) -> None:
        if self.until is not None:
            check_label(self.until, getattr(self, "period", None) or "month", "--until")
