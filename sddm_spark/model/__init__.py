"""The Python interface: `SDDM` fits, and `Model` is what it gives. See docs/python.md."""

from sddm_spark.model.estimator import SDDM
from sddm_spark.model.model import Model

__all__ = ["SDDM", "Model"]
