"""Settings for finding and linking topics."""

from dataclasses import dataclass

from sddm_spark.errors import UserError
from sddm_spark.settings.fields import LASTING, flag_of, setting


@dataclass(frozen=True)
class MethodSettings:
    granularity: float = setting(1.0, "Above 1 for more and finer topics, below 1 for fewer.", low=0.25, high=4)
    topics: int | None = setting(None, "Number of subjects, in place of as many as are found.", low=2, high=2000)
    grow: bool = setting(False, "Update: let a model that was fitted with --topics add new subjects.", **LASTING)
    method: str = setting(
        "sddm",
        "sddm links topics over groups and time, sdm over time, dm over groups; cosac takes the corpus as one.",
        choices=("sddm", "sdm", "dm", "cosac"),
    )
    preset: str = setting("default", "`paper` is the method as published.", choices=("default", "paper"))
    seed: int = setting(0, "Seed of every random choice.", low=0, high=2**31 - 1)
    sample_documents: int | None = setting(
        None,
        "Most documents of a partition or period to learn topics from: 30,000, or 200,000 under the paper preset.",
        low=100,
    )
    guide: str | None = setting(None, "TOML file of topics to follow, each named by a few words.", fixed=False)
    tau0: float | None = setting(None, "Paper preset: how little topics move between periods.", low=0)
    tau1: float | None = setting(None, "Paper preset: how close local topics lie to global ones.", low=0.001)
    gamma: float | None = setting(None, "Paper preset: the rate of new topics.", low=0.001)

    @property
    def is_published(self) -> bool:
        return self.preset == "paper"

    @property
    def ignores_time(self) -> bool:
        return self.method in ("dm", "cosac")

    @property
    def ignores_groups(self) -> bool:
        return self.method in ("sdm", "cosac")

    def check_method(self) -> None:
        """Refuse a setting that the preset would ignore."""
        if self.is_published and self.granularity != 1:
            raise UserError("granularity (--granularity) is not part of the paper preset. Use --tau1 and --gamma.")
        if self.is_published and self.topics:
            raise UserError(
                "topics (--topics) is not part of the paper preset, which finds their number. Leave one out."
            )
        for name in ("tau0", "tau1", "gamma"):
            if not self.is_published and getattr(self, name) is not None:
                raise UserError(f"{name} ({flag_of(name)}) needs --preset paper. Otherwise use --granularity.")
