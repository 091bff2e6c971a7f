"""The libraries of the "embed" extra. Two of them report to their makers by default, so only this module loads them."""

import importlib.util
import os
from typing import Any

from sddm_spark.errors import UserError

_LONGEST_WAIT = 86_400  # seconds. Some proxies ask their users to set decades, which overflows the client's timer


def require_extra() -> None:
    for module in "onnxruntime", "onnx", "tokenizers", "huggingface_hub":
        if importlib.util.find_spec(module) is None:
            raise UserError(f'--embedder needs {module}. Install the "embed" extra; on a cluster, on every worker too.')


def onnx_runtime() -> Any:
    """Importing it starts an uploader, unless the variable is set first."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime  # noqa: TID251

    onnxruntime.disable_telemetry_events()  # all that is left to do if the caller has imported it already
    return onnxruntime


def hub_client() -> Any:
    """Hugging Face's client, which then asks for a model's files and nothing else."""
    os.environ.update(HF_HUB_DISABLE_TELEMETRY="1", HF_XET_TELEMETRY_ENABLED="0")
    import huggingface_hub.constants  # noqa: TID251

    constants = huggingface_hub.constants
    constants.HF_HUB_DISABLE_TELEMETRY = True  # the variable is read only at the first import
    constants.HF_HUB_ETAG_TIMEOUT = min(constants.HF_HUB_ETAG_TIMEOUT, _LONGEST_WAIT)
    return huggingface_hub
