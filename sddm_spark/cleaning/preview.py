"""What cleaning would do to a sample of texts, in words."""

from collections import Counter
from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc

from sddm_spark.cleaning.boilerplate import Boilerplate
from sddm_spark.cleaning.cleaner import Cleaner
from sddm_spark.cleaning.edits import edited
from sddm_spark.cleaning.learning import MOST_TEXTS
from sddm_spark.cleaning.mojibake import MOJIBAKE, has_lost_letters
from sddm_spark.cleaning.screening import may_be_cluttered
from sddm_spark.cleaning.sentences import sentences
from sddm_spark.settings.cleaning import CleaningSettings
from sddm_spark.text import arrays

_DONE = {
    "encoding": "garbled text (wrongly decoded) is mended",
    "markup": "HTML, Markdown, BBCode and entities are removed",
    "links": "URLs and e-mail addresses are removed",
    "handles": "handles are removed",
    "typography": "ligatures and broken words are mended",
    "boilerplate": "recurring lines are removed",
}
_WORTH_A_WARNING = 0.01  # of the documents
_MOST_LINES, _LINE_CHARACTERS, _EXAMPLE_CHARACTERS = 10, 90, 30


def describe(sample: pa.Array, settings: CleaningSettings, rules: Mapping[str, list[str]] | None) -> list[str]:
    """A line for each step that changes any of the first texts, and for the commonest boilerplate."""
    if not arrays.is_text(sample):
        return []
    cleaner, texts, lines = Cleaner(settings, rules), arrays.strings_of(sample[:MOST_TEXTS]), []
    for step in cleaner.steps:
        after = arrays.strings_of(edited(arrays.from_strings(texts), cleaner.edits(step)))
        if changed := [(old, new) for old, new in zip(texts, after, strict=True) if old != new]:
            line = f"{step}: {_DONE[step]} in {_share(len(changed), len(texts))} of documents"
            if step == "boilerplate":
                lines += [f"{line}:", *_commonest([old for old, _ in changed], cleaner.rules, len(texts))]
            else:
                lines.append(f"{line}, such as {_example(*changed[0])!r}")
        texts = after
    if lines:
        lines.append("--keep-clutter STEP,... turns steps off.")
    return lines + _lost_letters(texts)


def encoding_faults(sample: pa.Array, cleaner: Cleaner) -> list[str]:
    """What a fit tells the user of text that was decoded wrongly before it was saved."""
    mended = edited(sample, [MOJIBAKE], may_be_cluttered(sample))
    faults = _lost_letters(arrays.strings_of(mended))
    if (garbled := pc.sum(pc.not_equal(sample, mended), min_count=0).as_py()) > _WORTH_A_WARNING * len(sample):
        outcome = "It is mended." if "encoding" in cleaner.steps else "--keep-clutter leaves it so."
        faults.append(f"Text was garbled by a wrong encoding in {_share(garbled, len(sample))} of documents. {outcome}")
    return faults


def _lost_letters(texts: list[str]) -> list[str]:
    if (lost := sum(map(has_lost_letters, texts))) <= _WORTH_A_WARNING * len(texts):
        return []
    return [
        f"Letters were lost to a wrong encoding before the text was saved, in {_share(lost, len(texts))} of documents. "
        "That cannot be mended: export the text again, as UTF-8."
    ]


def _commonest(texts: list[str], rules: Mapping[str, list[str]], total: int) -> list[str]:
    boilerplate, counts, shown = Boilerplate.of(rules), Counter[str](), dict[str, str]()
    for text in texts:
        pieces = {}
        for start, end in boilerplate.spans(text):
            for part in sentences(text[start:end])[:1]:
                pieces[part.label or part.form or part.key] = " ".join(text[start:end].split())
        counts.update(pieces.keys())
        shown = pieces | shown
    lines = [
        f"  {_share(n, total):>5}  {shown[key][:_LINE_CHARACTERS]!r}" for key, n in counts.most_common(_MOST_LINES)
    ]
    return lines + [f"  and {len(counts) - _MOST_LINES:,} more"] * (len(counts) > _MOST_LINES)


def _example(old: str, new: str) -> str:
    """The old text from the word in which it first differs."""
    differs = next((at for at, pair in enumerate(zip(old, new, strict=False)) if pair[0] != pair[1]), len(new))
    start = max(old.rfind(" ", 0, differs) + 1, differs - _EXAMPLE_CHARACTERS // 2)
    return old[start : start + _EXAMPLE_CHARACTERS]


def _share(count: int, total: int) -> str:
    return f"{count / total:.0%}" if count >= total / 100 else f"{count / total:.2%}"
