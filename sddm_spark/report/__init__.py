"""Seeing a stored model: the HTML report, charts for notebooks, and plain text. None needs pandas or Spark."""

from sddm_spark.report import charts
from sddm_spark.report.change_listing import change_rows
from sddm_spark.report.page import write_report
from sddm_spark.report.terminal import overview
from sddm_spark.report.topics import name_topic

__all__ = ["change_rows", "charts", "name_topic", "overview", "write_report"]
