"""What a run did."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

from sddm_spark.periods import WHOLE
from sddm_spark.progress import Stages, log

_MOST_TOLD = 3
_REVISED = {"split": "{child} split from {parent}", "merge": "{parent} merged into {child}"}


@dataclass
class Summary:
    """The fields of the JSON summary; docs/operations.md says what each means."""

    model: str
    engine: str
    periods: list[str] = field(default_factory=list)
    documents_read: int = 0
    documents_used: int = 0
    dropped: dict[str, int] = field(default_factory=dict)
    rows_left_for_later: int = 0
    changed_periods: list[str] = field(default_factory=list)
    sampled_periods: list[str] = field(default_factory=list)
    measured_periods: list[str] = field(default_factory=list)
    topics: int = 0
    style_topics: int = 0
    new_topics: list[dict[str, Any]] = field(default_factory=list)
    returning_topics: list[dict[str, Any]] = field(default_factory=list)
    new_events: list[dict[str, Any]] = field(default_factory=list)
    past_topics: list[dict[str, Any]] = field(default_factory=list)
    past_events: list[dict[str, Any]] = field(default_factory=list)
    revisions: list[dict[str, Any]] = field(default_factory=list)
    unmatched_guides: list[str] = field(default_factory=list)
    embedding: dict[str, Any] | None = None
    warnings: list[str] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.has_committed = False

    def warn(self, message: str) -> None:
        log.warning("Warning: %s", message)
        self.warnings.append(message)

    def timed(self, stages: Stages) -> "Summary":
        self.seconds = {name: round(time, 2) for name, time in (stages.seconds | {"total": stages.elapsed}).items()}
        return self

    def as_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    def __str__(self) -> str:
        if not self.has_committed:
            return f"There is no new period to add. The model at {self.model} is unchanged."
        dropped = ", ".join(f"{count:,} {cause}" for cause, count in self.dropped.items())
        subjects = self.topics - self.style_topics
        returning = f", {len(self.returning_topics):,} returning" if subjects > len(self.new_topics) else ""
        past = f", {len(self.past_events):,} found in earlier periods" if self.past_events else ""
        lines = {
            "Documents": self.periods
            and f"{self.documents_used:,} used" + (f"; dropped: {dropped}" if dropped else ""),
            "Periods": f"{len(self.periods):,}: {span(self.periods)}" if self.periods else "none new",
            "Measured": self.measured_periods and f"{span(self.measured_periods)}, which had no history",
            "Topics": f"{self.topics:,} confirmed"
            + (f" ({self.style_topics:,} of them style)" if self.style_topics else "")
            + (f": {len(self.new_topics):,} new{returning}" if returning else ""),
            "Revised": "; ".join(_REVISED[row["kind"]].format(**row) for row in self.revisions),
            "Events": f"{len(self.new_events):,} new{past}"
            + "; `sddm changes` lists them" * bool(self.new_events or past),
            "Alerts": f"\n{'':<11}".join(alert["sentence"] for alert in self.new_events[:_MOST_TOLD]),
            "Time": f"{self.seconds['total']:.1f} s, on {'Spark' if self.engine == 'spark' else 'the local engine'}",
            "Tables": self.model,
        }
        if self.periods == [WHOLE]:
            del lines["Periods"], lines["Events"]
        return "\n".join(f"{name:<11}{line}" for name, line in lines.items() if line)


def span(periods: list[str]) -> str:
    return periods[0] if len(periods) == 1 else f"{periods[0]} to {periods[-1]}"


def some(findings: list[str]) -> str:
    """The first few findings, each of which is about one period."""
    return "; ".join(findings[:3]) + (f"; and {len(findings) - 3} more periods" if len(findings) > 3 else "")
