"""Settings for turning text into word ids."""

from dataclasses import dataclass

from sddm_spark.settings.fields import setting


@dataclass(frozen=True)
class TextSettings:
    vocabulary: str | None = setting(None, "File of words, one a line. Learned if not given.", fixed=False)
    excerpt_chars: int = setting(200, "Characters of each example document to store; 0 stores none.", low=0, high=5000)

    def check_text(self) -> None:
        """Refuse combinations that cannot work."""
