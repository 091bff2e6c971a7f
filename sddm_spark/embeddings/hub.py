"""A model's files on Hugging Face's hub, and in its cache."""

import errno
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sddm_spark.embeddings.libraries import hub_client
from sddm_spark.errors import UserError

SUGGESTED = "Xenova/all-MiniLM-L6-v2"
NAME = re.compile(r"(\w[\w.-]*/)?\w[\w.-]*", re.ASCII)
_SECONDS = 20
_DISK_FAULTS = (errno.EACCES, errno.EROFS, errno.ENOSPC, errno.ENOTDIR)


def listing(name: str, revision: str | None) -> list[str]:
    with _explained(name, revision):
        described = hub_client().HfApi().model_info(name, revision=revision, timeout=_SECONDS)
    return [file.rfilename for file in described.siblings or ()]


def download(name: str, revision: str | None, file: str) -> Path:
    with _explained(name, revision):
        return Path(hub_client().hf_hub_download(name, file, revision=revision))


def cached(name: str, revision: str | None, file: str) -> Path | None:
    try:
        path = hub_client().try_to_load_from_cache(name, file, revision=revision)
    except (ValueError, OSError):
        return None
    return Path(path) if isinstance(path, str) else None


@contextmanager
def _explained(name: str, revision: str | None) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the client's versions differ in their HTTP library, and so in their exceptions
        status = getattr(getattr(error, "response", None), "status_code", None)
        if status in (401, 403, 404) or type(error).__name__ == "HFValidationError":
            raise UserError(
                f"Hugging Face gives no model {name}{f' at revision {revision}' if revision else ''}, and there is no "
                f"such folder. Check --embedder (for example {SUGGESTED}), or set HF_TOKEN if the model is private."
            ) from None
        if isinstance(error, OSError) and error.errno in _DISK_FAULTS:
            raise UserError(
                f"Cannot save the embedder {name} in {error.filename or 'the cache'}: {error.strerror}. "
                "Set HF_HOME to a folder that can be written, or give a copy with --embedder FOLDER."
            ) from None
        raise UserError(
            f"Cannot download the embedder {name} from Hugging Face ({type(error).__name__}). Where there is no "
            f"network, run `hf download {name} --local-dir FOLDER` elsewhere, and give a copy with --embedder FOLDER."
        ) from None
