"""Settings for building a corpus from Wikimedia's files. They belong to jobs/sddm_wiki.py, not to a model."""

import dataclasses
import re

from sddm_spark.errors import UserError
from sddm_spark.settings.fields import checked, setting


@dataclasses.dataclass(frozen=True)
class WikiSettings:
    corpus: str | None = setting(None, "Folder or URI for the built corpus. MODEL_corpus if not given.")
    build_only: bool = setting(False, "Save the corpus, and fit nothing.")
    category_graph: str | None = setting(None, "Folder or glob of the SQL dumps categorylinks, page and linktarget.")
    category_table: str | None = setting(None, "Table with the columns title and category, instead of the graph.")
    root_category: str | None = setting(
        None, "Category whose subcategories are the groups. Main topic classifications if not given."
    )
    category_depth: int = setting(4, "Levels of subcategories to follow below a top-level category.", low=0, high=20)
    exclude_categories: str = setting("Reference works", "Categories that are not groups, separated by |.")
    views: str | None = setting(
        None, "File, folder or glob of page view dumps or AQS replies. Without it, pages are dated by their last edit."
    )
    held_out_category: str | None = setting(None, "Set this category's pages aside, as a table for `sddm evaluate`.")
    held_out_month: str | None = setting(None, "Set this month's pages aside; with a category, only those in both.")

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            object.__setattr__(self, field.name, checked(field, getattr(self, field.name)))
            if field.default is None and getattr(self, field.name) == "":  # how a flag unsets a file's value
                object.__setattr__(self, field.name, None)
        if self.category_table and (self.category_graph or self.root_category):
            raise UserError("--category-table replaces --category-graph and --root-category. Give one or the other.")
        if self.held_out_month and not re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", self.held_out_month):
            raise UserError(
                f"held_out_month (--held-out-month) must be a month such as 2017-12, not {self.held_out_month!r}."
            )
