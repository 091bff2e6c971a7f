"""Use a stored model on documents: their topic proportions, and the model's quality. See docs/scoring.md."""

from sddm_spark.scoring.evaluation import evaluate
from sddm_spark.scoring.pacing import paced
from sddm_spark.scoring.transformation import transform, transform_frame

__all__ = ["evaluate", "paced", "transform", "transform_frame"]
