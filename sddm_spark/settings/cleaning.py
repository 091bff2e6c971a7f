"""Settings for removing clutter and copies."""

from dataclasses import dataclass

from sddm_spark.errors import UserError
from sddm_spark.settings.fields import setting

STEPS = ("encoding", "markup", "links", "handles", "typography", "boilerplate")


@dataclass(frozen=True)
class CleaningSettings:
    keep_clutter: str | None = setting(
        None,
        f"Cleaning steps to leave out, separated by commas: {', '.join(STEPS)}; or `all`.",
        earlier=("all",),
        listed=True,
    )
    keep_copies: bool = setting(False, "Keep exact and near copies of a document.", earlier=(True,))

    @property
    def cleaning_steps(self) -> list[str]:
        """The steps that are on, in the order in which they are taken."""
        return [step for step in STEPS if not {step, "all"} & set(self._steps_left_out)]

    @property
    def _steps_left_out(self) -> list[str]:
        return (self.keep_clutter or "").lower().replace(",", " ").split()

    def check_cleaning(self) -> None:
        for step in self._steps_left_out:
            if step not in (*STEPS, "all"):
                raise UserError(
                    f"keep_clutter (--keep-clutter) has no step called {step!r}. Choose from {', '.join(STEPS)} or all."
                )
