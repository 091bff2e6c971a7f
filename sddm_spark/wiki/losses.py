"""Why a page is not in the corpus, and the account of them all."""

from collections.abc import Mapping


class Loss:
    """The causes, in the order of the report. A page is counted under one only."""

    DAMAGED = "damaged XML"
    REPEATED = "repeats of a page id"
    NOT_ARTICLE = "not articles"
    REDIRECT = "redirects"
    TANGLED = "markup too tangled to parse"
    NO_TEXT = "no text"
    NO_CATEGORY = "in no category"
    NO_VIEWS = "no page views"
    HELD_OUT = "held out"


_CAUSES = [cause for name, cause in vars(Loss).items() if name.isupper()]


def account(counts: Mapping[str | None, int]) -> str:
    """Lines that lead from the pages read to those kept, which `counts` has under None."""
    rows = [
        (f"{sum(counts.values()):,}", "pages read"),
        *((f"{-counts.get(cause, 0):,}", cause) for cause in _CAUSES),
        (f"{counts.get(None, 0):,}", "pages in the corpus"),
    ]
    return "\n".join(f"{number:>12}  {label}" for number, label in rows)
