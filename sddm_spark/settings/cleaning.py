"""Settings for removing clutter and copies."""

from dataclasses import dataclass

from sddm_spark.settings.fields import setting


@dataclass(frozen=True)
class CleaningSettings:
    keep_copies: bool = setting(False, "Keep exact and near copies of a document.", earlier=(True,))
