"""Topic trajectories across groups and over time, on a laptop or on Spark.

`SDDM`, `Model` and `UserError` are the public names. The modules below them may change in any release.
"""

from typing import TYPE_CHECKING, Any

from sddm_spark.errors import UserError

if TYPE_CHECKING:
    from sddm_spark.model import SDDM, Model

__version__ = "0.2.0"
__all__ = ["SDDM", "Model", "UserError"]


def __getattr__(name: str) -> Any:
    """Load numpy and pyarrow only when they are needed, so that `sddm --help` answers at once."""
    if name in __all__:
        from sddm_spark import model

        return getattr(model, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
