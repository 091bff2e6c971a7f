"""Settings for one run. None of them changes what a period's rows hold."""

from dataclasses import dataclass

from sddm_spark.periods import check_label
from sddm_spark.settings.fields import LASTING, setting

FALSE_ALARMS = 0.025


@dataclass(frozen=True)
class EngineSettings:
    engine: str = setting(
        "auto",
        "What does the work: local needs no Java; auto is your Spark if there is one or a location needs it.",
        choices=("auto", "local", "spark"),
        fixed=False,
    )
    memory: int = setting(
        512,
        "Megabytes of documents to hold. The rest spill to $TMPDIR. Spark's driver takes a run of under a third of it.",
        low=0,
        fixed=False,
    )
    tasks: int | None = setting(
        None, "Tasks to run at once. Without it, the machine's or cluster's cores.", low=1, fixed=False
    )


@dataclass(frozen=True)
class RunSettings(EngineSettings):
    until: str | None = setting(None, "Last period to fit, inclusive.", fixed=False)
    format: str | None = setting(
        None, "Table format: parquet, or delta in a catalog.", choices=("parquet", "delta"), fixed=False
    )
    recheck: int = setting(
        3, "Update: compare the text of this many of the last committed periods with the input.", low=0, **LASTING
    )
    on_late: str = setting(
        "warn", "Update: what to do if a committed period's documents changed.", choices=("warn", "fail"), **LASTING
    )
    false_alarms: float = setting(
        FALSE_ALARMS,
        "Chance of an alert in a period in which nothing changed. Raise it to hear of smaller changes sooner.",
        low=1e-6,
        high=0.5,
        **LASTING,
    )
    discard_missing: bool = setting(
        False, "Update: let --from go on though the input lacks many of a period's documents.", fixed=False
    )

    def check_run(self) -> None:
        if self.until is not None:
            check_label(self.until, getattr(self, "period", None), "--until")
