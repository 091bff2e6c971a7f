"""Remove documents' text and rare words from a stored model. See docs/storage.md."""

from sddm_spark.erasure.erasing import erase

__all__ = ["erase"]
