"""Removing what is not the documents' own prose: clutter within a text, and copies of a whole one."""

from sddm_spark.cleaning.cleaner import Cleaner
from sddm_spark.cleaning.minhash import signatures

__all__ = ["Cleaner", "signatures"]
