"""Use a stored model on documents: their topic proportions, and the model's quality. See docs/scoring.md."""

from sddm_spark.scoring.evaluation import evaluate
from sddm_spark.scoring.transformation import transform

__all__ = ["evaluate", "transform"]
