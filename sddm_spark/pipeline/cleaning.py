"""Learn the corpus's clutter from a sample of its documents."""

from dataclasses import replace

import pyarrow as pa

from sddm_spark.cleaning import Cleaner, learning, preview
from sddm_spark.engines.base import Rows
from sddm_spark.pipeline.text_sample import sample_texts
from sddm_spark.progress import log
from sddm_spark.store.specification import Specification
from sddm_spark.text import arrays


def learn_cleaning(documents: Rows, spec: Specification, sample: pa.Array | None = None) -> Specification:
    """`spec`, with what these documents add to its rules of cleaning.

    `sample` is the texts of `sample_texts`. Without it, learning takes a pass over the documents.
    """
    settings, known = spec.settings, spec.rules.get("cleaning", {})
    if sample is None and learning.learned_steps(settings, spec.supplied):
        sample = sample_texts(documents).texts
    if sample is None or not arrays.is_text(sample) or not settings.cleaning_steps:
        return spec
    for warning in preview.encoding_faults(sample[: learning.MOST_TEXTS], Cleaner(settings)):
        log.warning("%s", warning)
    rules = learning.learn_rules(sample, settings, spec.supplied, known)
    if added := sum(len(rules.get(kind, [])) - len(known.get(kind, [])) for kind in ("sentences", "lines", "forms")):
        log.info("Recurring lines to remove, such as footers: %s (--keep-clutter).", added)
    return replace(spec, rules=spec.rules | {"cleaning": rules}) if rules else spec
