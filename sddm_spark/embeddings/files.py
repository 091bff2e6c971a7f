"""Find an encoder's files: in a folder, in Hugging Face's cache, or on its hub. They are only ever read as data."""

import hashlib
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from sddm_spark.embeddings.libraries import hub_client
from sddm_spark.errors import UserError

SUGGESTED = "Xenova/all-MiniLM-L6-v2"
TOKENIZER = "tokenizer.json"
# In order of preference. Quantised weights are a quarter of the size, and faster.
WEIGHTS = ("onnx/model_quantized.onnx", "model_quantized.onnx", "model.safetensors", "onnx/model.onnx", "model.onnx")
DESCRIPTIONS = (
    "config.json",
    "tokenizer_config.json",
    "modules.json",
    "sentence_bert_config.json",
    "config_sentence_transformers.json",
    "1_Pooling/config.json",
)
_HUB_NAME = re.compile(r"(\w[\w.-]*/)?\w[\w.-]*", re.ASCII)
_HUB_SECONDS = 20


@dataclass(frozen=True)
class ModelFiles:
    """
    Attributes:
        origin: a hub name, or a folder's absolute path.
        commit: the hub's revision; None for a folder.
        folder: where the files are on this machine.
        weights: which of WEIGHTS is used.
        digest: SHA-256 of every file that shapes the vectors.
    """

    origin: str
    commit: str | None
    folder: Path
    weights: str
    digest: str


def find(embedder: str) -> ModelFiles:
    """The files that `--embedder` names: a folder, NAME or NAME@REVISION. Without a network, the cache's copy."""
    if (folder := Path(embedder).expanduser()).is_dir():
        return _described(str(folder.absolute()), None, folder)
    name, _, revision = embedder.partition("@")
    if not _HUB_NAME.fullmatch(name):
        raise UserError(
            f"--embedder {embedder} is neither a folder on this machine nor a Hugging Face name like {SUGGESTED}."
        )
    try:
        folder = _download(name, revision or None)
    except UserError:
        if (cached := _cached(name, revision or None)) is None:
            raise
        folder = cached
    return _described(name, folder.name, folder)


def find_again(origin: str, commit: str | None, digest: str) -> ModelFiles:
    """The very files that a model was fitted with. The network is used only if the cache lacks them."""
    if commit is None:
        if not Path(origin).is_dir():
            raise UserError(
                f"The embedder's folder {origin} is missing. Put it at that path on the driver and on every worker."
            )
        files = _described(origin, None, Path(origin))
    else:
        with suppress(UserError):
            if (cached := _cached(origin, commit)) and (files := _described(origin, commit, cached)).digest == digest:
                return files
        files = _described(origin, commit, _download(origin, commit))
    if files.digest != digest:
        raise UserError(
            f"The embedder in {files.folder} is not the revision that the model was fitted with, so their vectors "
            "cannot be compared. Put the earlier files back, or fit a new model."
        )
    return files


def is_here(origin: str, commit: str | None) -> bool:
    """Whether `find_again` has files to look at without the network."""
    return Path(origin).is_dir() if commit is None else _cached(origin, commit) is not None


def _described(origin: str, commit: str | None, folder: Path) -> ModelFiles:
    present = [path.relative_to(folder).as_posix() for path in (*folder.glob("*"), *folder.glob("*/*"))]
    weights, *others = _needed(origin, present)
    digest = hashlib.sha256()
    for name in (weights, *others):
        try:
            with (folder / name).open("rb") as file:
                while block := file.read(1 << 20):
                    digest.update(block)
        except OSError as error:
            raise UserError(f"Cannot read {folder / name}: {error.strerror}. Copy the embedder again.") from None
    return ModelFiles(origin, commit, folder, weights, digest.hexdigest())


def _needed(origin: str, present: Collection[str]) -> list[str]:
    """The weights, and then the other files that are read."""
    weights = next((name for name in WEIGHTS if name in present), None)
    if weights is None or TOKENIZER not in present:
        missing = TOKENIZER if weights else "model.safetensors or onnx/model.onnx (pickled weights could run code)"
        raise UserError(f"The embedder {origin} has no {missing}. Export it to ONNX, or use {SUGGESTED}.")
    return [name for name in (weights, f"{weights}_data", TOKENIZER, *DESCRIPTIONS) if name in present]


def _cached(name: str, revision: str | None) -> Path | None:
    try:
        tokenizer = hub_client().try_to_load_from_cache(name, TOKENIZER, revision=revision)
    except ValueError:
        return None
    return Path(tokenizer).parent if isinstance(tokenizer, str) else None


def _download(name: str, revision: str | None) -> Path:
    hub = hub_client()
    try:
        listing = hub.HfApi().model_info(name, revision=revision, timeout=_HUB_SECONDS)
        needed = _needed(name, [file.rfilename for file in listing.siblings or ()])
        for file in needed:
            if file != TOKENIZER:
                hub.hf_hub_download(name, file, revision=revision)
        return Path(hub.hf_hub_download(name, TOKENIZER, revision=revision)).parent  # last: `_cached` looks for it
    except UserError:
        raise
    except Exception as error:  # the client's versions differ in their HTTP library, and so in their exceptions
        status = getattr(getattr(error, "response", None), "status_code", None)
        if status in (401, 403, 404) or type(error).__name__ == "HFValidationError":
            raise UserError(
                f"Hugging Face gives no model {name}{f' at revision {revision}' if revision else ''}, and there is no "
                f"such folder. Check --embedder (for example {SUGGESTED}), or set HF_TOKEN if the model is private."
            ) from None
        raise UserError(
            f"Cannot download the embedder {name} from Hugging Face ({type(error).__name__}). Where there is no "
            f"network, run `hf download {name} --local-dir FOLDER` elsewhere, and give a copy with --embedder FOLDER."
        ) from None
