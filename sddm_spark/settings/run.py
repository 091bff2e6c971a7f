"""Settings for one run. None of them changes what a period's rows hold."""

from dataclasses import dataclass

from sddm_spark.settings.fields import setting


@dataclass(frozen=True)
class RunSettings:
    until: str | None = setting(None, "Last period to fit, inclusive.", fixed=False)
    format: str | None = setting(
        None, "Table format: parquet, or delta in a catalog.", choices=("parquet", "delta"), fixed=False
    )
