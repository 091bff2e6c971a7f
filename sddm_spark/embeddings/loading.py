"""From `--embedder` to the rule that a model records, and from that rule to the same encoder on any machine."""

import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from sddm_spark.embeddings import files
from sddm_spark.embeddings.encoder import TextEncoder
from sddm_spark.embeddings.framing import Framing, framing_of, framing_of_version_0_2
from sddm_spark.embeddings.libraries import require_extra
from sddm_spark.errors import UserError
from sddm_spark.progress import log

Rule = dict[str, Any]
_loaded: dict[str, TextEncoder] = {}  # the latest one, which a process's threads share
_loading = threading.Lock()


def new_rule(embedder: str) -> Rule:
    """With the first of its sets of weights that can be run."""
    require_extra()
    faults = []
    for found in files.choices(embedder):
        rule: Rule = {"embedder": found.origin, "revision": found.commit or found.digest, "digest": found.digest}
        try:
            with _explained(found):
                rule |= {"weights": list(found.weights), "framing": asdict(framing_of(found))}
            rule["dimension"] = encoder_of(rule, found).dimension
        except UserError as fault:
            faults.append(fault)
            continue
        if faults:
            log.warning("The embedder's %s is used, because its other weights do not load.", found.weights[0])
        return rule
    raise faults[0]


def encoder_of(rule: Rule, found: files.ModelFiles | None = None) -> TextEncoder:
    """It is loaded once in a process."""
    key = json.dumps([rule["digest"], rule.get("framing")], sort_keys=True)
    with _loading:
        if key not in _loaded:
            require_extra()
            _loaded.clear()
            found = found or files.find_again(rule["embedder"], _commit(rule), rule["digest"], rule.get("weights"))
            with _explained(found):
                framing = Framing(**rule["framing"]) if "framing" in rule else framing_of_version_0_2(found)
                _loaded[key] = TextEncoder(found, framing)
        return _loaded[key]


def is_at_hand(rule: Rule) -> bool:
    """Whether the encoder can be loaded now, with nothing to download or install."""
    try:
        require_extra()
    except UserError:
        return False
    return files.is_here(rule["embedder"], _commit(rule))


def _commit(rule: Rule) -> str | None:
    """A folder has none: its revision is its digest."""
    return None if rule["revision"] == rule["digest"] else rule["revision"]


@contextmanager
def _explained(found: files.ModelFiles) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the runtime and the tokeniser raise plain Exceptions
        reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error).partition("\n")[0][:200]
        raise UserError(
            f"Cannot load the embedder {found.origin}: {reason.rstrip('.')}. "
            f"Use a whole copy of a sentence encoder, such as {files.SUGGESTED}."
        ) from None
