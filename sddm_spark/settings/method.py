"""Settings for finding and linking topics."""

from dataclasses import dataclass

from sddm_spark.settings.fields import setting


@dataclass(frozen=True)
class MethodSettings:
    method: str = setting("sddm", "How local topics are linked.", choices=("sddm", "sdm", "dm", "cosac"))
    preset: str = setting("default", "`paper` is the method as published.", choices=("default", "paper"))
    seed: int = setting(0, "Seed of every random choice.", low=0, high=2**31 - 1)
