"""Find an encoder's files: in a folder, in Hugging Face's cache, or on its hub. They are only ever read as data."""

import hashlib
import json
import posixpath
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from sddm_spark.embeddings import hub
from sddm_spark.embeddings.hub import SUGGESTED
from sddm_spark.errors import UserError

TOKENIZER, SAFETENSORS = "tokenizer.json", "model.safetensors"
# In order of preference. Quantised weights are a quarter of the size, and faster.
WEIGHTS = ("onnx/model_quantized.onnx", "model_quantized.onnx", SAFETENSORS, "onnx/model.onnx", "model.onnx")
DESCRIPTIONS = (
    "config.json",
    "tokenizer_config.json",
    "modules.json",
    "sentence_bert_config.json",
    "config_sentence_transformers.json",
    "1_Pooling/config.json",
)


@dataclass(frozen=True)
class ModelFiles:
    """
    Attributes:
        origin: a hub name, or a folder's absolute path.
        commit: the hub's revision; None for a folder.
        folder: where the files are on this machine.
        weights: the network's file, and then any that it refers to.
        digest: SHA-256 of every file that shapes the vectors.
    """

    origin: str
    commit: str | None
    folder: Path
    weights: tuple[str, ...]
    digest: str

    def described(self, name: str) -> Any:
        """The content of a JSON file, which is empty if there is no such file."""
        path = self.folder / name
        return json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


@dataclass(frozen=True)
class _Source:
    """The names of a model's files, and how to get one onto this machine."""

    origin: str
    is_hubs: bool
    present: list[str]
    fetch: Callable[[str], Path]


def choices(embedder: str) -> Iterator[ModelFiles]:
    """The files of a folder, NAME or NAME@REVISION, with each of its sets of weights, the best first.

    A set is downloaded only when its turn comes. Without a network, the cache's copy serves.
    """
    if (folder := Path(embedder).expanduser()).is_dir():
        yield from _choices(_folder(str(folder.absolute()), folder, is_hubs=False))
        return
    name, _, revision = embedder.partition("@")
    if not hub.NAME.fullmatch(name):
        raise UserError(
            f"--embedder {embedder} is neither a folder on this machine nor a Hugging Face name like {SUGGESTED}."
        )
    try:
        yield from _choices(_hub(name, revision or None))
    except UserError:
        if (cached := _cache(name, revision or None)) is None:
            raise
        yield from _choices(cached)


def find(embedder: str) -> ModelFiles:
    return next(choices(embedder))


def find_again(origin: str, commit: str | None, digest: str, weights: Sequence[str] | None) -> ModelFiles:
    """The very files that a model was fitted with. The network is used only if the cache lacks them.

    Args:
        weights: None for a model of version 0.2, which did not record them.
    """

    def taken_from(source: _Source) -> ModelFiles:
        return _files(source, weights or _weights_of_version_0_2(source))

    if commit is None:
        if not Path(origin).is_dir():
            raise UserError(
                f"The embedder's folder {origin} is missing. Put it at that path on the driver and on every worker."
            )
        files = taken_from(_folder(origin, Path(origin), is_hubs=False))
    else:
        with suppress(UserError):
            if (cached := _cache(origin, commit)) and (files := taken_from(cached)).digest == digest:
                return files
        files = taken_from(_hub(origin, commit))
    if files.digest != digest:
        raise UserError(
            f"The embedder in {files.folder} is not the revision that the model was fitted with, so their vectors "
            "cannot be compared. Put the earlier files back, or fit a new model."
        )
    return files


def is_here(origin: str, commit: str | None) -> bool:
    """Whether `find_again` has files to look at without the network."""
    return Path(origin).is_dir() if commit is None else _cache(origin, commit) is not None


def _folder(origin: str, folder: Path, is_hubs: bool) -> _Source:
    present = [path.relative_to(folder).as_posix() for path in (*folder.glob("*"), *folder.glob("*/*"))]
    return _Source(origin, is_hubs, present, folder.joinpath)


def _cache(name: str, revision: str | None) -> _Source | None:
    tokenizer = hub.cached(name, revision, TOKENIZER)
    return None if tokenizer is None else _folder(name, tokenizer.parent, is_hubs=True)


def _hub(name: str, revision: str | None) -> _Source:
    return _Source(name, True, hub.listing(name, revision), partial(hub.download, name, revision))


def _networks(source: _Source) -> list[str]:
    """At least one. An ONNX file of another name will do if there is no other to mistake it for."""
    exported = [name for name in source.present if re.fullmatch(r"(onnx/)?[^/]+\.onnx", name)]
    known = [name for name in WEIGHTS if name in source.present]
    networks = known + exported if len(exported) == 1 and exported[0] not in known else known
    if not networks or TOKENIZER not in source.present:
        missing = TOKENIZER if networks else "model.safetensors or onnx/model.onnx (pickled weights could run code)"
        raise UserError(f"The embedder {source.origin} has no {missing}. Export it to ONNX, or use {SUGGESTED}.")
    return networks


def _choices(source: _Source) -> Iterator[ModelFiles]:
    networks = _networks(source)
    for network in networks:
        if network != SAFETENSORS:
            yield _files(source, [network, *_referred_to(source, network)])
        elif network == networks[-1] or _can_be_built(source):
            yield _files(source, [network])


def _can_be_built(source: _Source) -> bool:
    """As far as its description tells, which spares downloading weights that are of no use."""
    from sddm_spark.embeddings.bert import is_standard

    with suppress(OSError, ValueError):
        return is_standard(json.loads(source.fetch("config.json").read_bytes()))
    return False


def _referred_to(source: _Source, network: str) -> list[str]:
    from sddm_spark.embeddings.onnx_files import external_weights

    paths = [posixpath.normpath(path) for path in external_weights(source.fetch(network))]
    if outside := [path for path in paths if path.startswith(("/", "../"))]:
        raise UserError(f"The embedder {source.origin} has weights outside its folder, {outside[0]}. Export it again.")
    return [posixpath.join(posixpath.dirname(network), path) for path in paths]


def _weights_of_version_0_2(source: _Source) -> list[str]:
    first = _networks(source)[0]
    return [name for name in (first, f"{first}_data") if name in source.present]


def _files(source: _Source, weights: Sequence[str]) -> ModelFiles:
    descriptions = [name for name in DESCRIPTIONS if name in source.present]
    # The tokeniser comes last, since the cache's copy is taken to be whole if it has that.
    paths = {name: source.fetch(name) for name in (*weights, *descriptions, TOKENIZER)}
    digest, folder = hashlib.sha256(), paths[TOKENIZER].parent
    for path in map(paths.__getitem__, (*weights, TOKENIZER, *descriptions)):
        try:
            with path.open("rb") as file:
                while block := file.read(1 << 20):
                    digest.update(block)
        except OSError as error:
            raise UserError(f"Cannot read {path}: {error.strerror}. Copy the embedder again.") from None
    return ModelFiles(source.origin, folder.name if source.is_hubs else None, folder, (*weights,), digest.hexdigest())
