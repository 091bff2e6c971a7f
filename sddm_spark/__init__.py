"""Topic trajectories across groups and over time, on Spark."""

from sddm_spark.errors import UserError

__version__ = "0.1.0"
__all__ = ["UserError"]
