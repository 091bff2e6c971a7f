"""Text to vectors, under ONNX Runtime."""

import json
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sddm_spark.embeddings.files import SUGGESTED, TOKENIZER, ModelFiles, find_again
from sddm_spark.embeddings.libraries import onnx_runtime, require_extra
from sddm_spark.errors import UserError

WINDOW = 256  # tokens, if the model states none of its own: sentence encoders are seldom trained on more

_POOLINGS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "mean": lambda states: states.mean(axis=1),
    "cls": lambda states: states[:, 0],
    "max": lambda states: states.max(axis=1),
    "lasttoken": lambda states: states[:, -1],
}
_loaded: dict[str, "TextEncoder"] = {}
_loading = threading.Lock()


def load(origin: str, commit: str | None, digest: str, found: ModelFiles | None = None) -> "TextEncoder":
    """The encoder with this digest, which is loaded once in a process and shared by its threads."""
    with _loading:
        if digest not in _loaded:
            require_extra()
            files = found or find_again(origin, commit, digest)
            try:
                encoder = TextEncoder(files)
            except Exception as error:  # the runtime and the tokeniser raise plain Exceptions
                reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error).partition("\n")[0][:200]
                raise UserError(
                    f"Cannot load the embedder {origin}: {reason.rstrip('.')}. "
                    f"Use a whole copy of a sentence encoder, such as {SUGGESTED}."
                ) from None
            _loaded.clear()
            _loaded[digest] = encoder
        return _loaded[digest]


class TextEncoder:
    """A tokeniser, a network and a pooling, as the model's own files describe them.

    Attributes:
        window: how many of a text's tokens the network takes at once.
        dimension: the vectors' length.
    """

    def __init__(self, files: ModelFiles) -> None:
        folder = files.folder
        for module in _described(folder / "modules.json"):
            if (kind := module["type"].rpartition(".")[2]) not in ("Transformer", "Pooling", "Normalize"):
                raise ValueError(f"its {kind} module is not supported")
        config, sentence = _described(folder / "config.json"), _described(folder / "sentence_bert_config.json")
        self._lower_case = sentence.get("do_lower_case", False)
        self._pool = _pooling(_described(folder / "1_Pooling/config.json"))
        self._tokenizer = _tokenizer(folder / TOKENIZER)
        self._opening, self._closing = self._frame(_prompt(_described(folder / "config_sentence_transformers.json")))
        longest = min(
            sentence.get("max_seq_length") or WINDOW,
            _described(folder / "tokenizer_config.json").get("model_max_length") or np.inf,
            config.get("max_position_embeddings") or np.inf,
        )
        self.window = max(1, int(longest) - len(self._opening) - len(self._closing))
        self._network = _network(folder / files.weights, config)
        self.dimension = len(self.encode("a"))

    def tokens(self, text: str) -> list[int]:
        return self._tokenizer.encode(text.lower() if self._lower_case else text, add_special_tokens=False).ids

    def encode(self, text: str) -> np.ndarray:
        """(D,) the mean over equal windows that cover the whole text.

        Each is run alone, because a quantised network scales a batch as one, so its texts would alter each other.
        """
        tokens = np.array(self.tokens(text), np.int64)
        windows = np.array_split(tokens, max(1, -(-len(tokens) // self.window)))
        return np.mean([self.encode_together([window.tolist()])[0] for window in windows], axis=0)

    def encode_together(self, rows: Sequence[list[int]]) -> np.ndarray:
        """(B, D) unit vectors of token lists of one length, which is at most `window`."""
        states = self._network(np.array([self._opening + row + self._closing for row in rows], np.int64))
        pooled = (self._pool(states) if states.ndim == 3 else states).astype(np.float32)
        return pooled / np.maximum(np.linalg.norm(pooled, axis=1, keepdims=True), 1e-12)

    def _frame(self, prompt: str) -> tuple[list[int], list[int]]:
        """The tokens that go before and after each window."""
        bare, framed = self.tokens("a"), self._tokenizer.encode("a").ids
        start = next(at for at in range(len(framed)) if framed[at : at + len(bare)] == bare)
        return framed[:start] + self.tokens(prompt.rstrip()), framed[start + len(bare) :]


def _described(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


def _tokenizer(path: Path) -> Any:
    """It neither pads nor cuts. Editing the description does that alike before and after tokenizers 1.0."""
    from tokenizers import Tokenizer

    tokenizer = Tokenizer.from_str(json.dumps(_described(path) | {"truncation": None, "padding": None}))
    return tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer


def _pooling(config: dict[str, Any]) -> Callable[[np.ndarray], np.ndarray]:
    flagged = [key.split("_")[2] for key, value in config.items() if key.startswith("pooling_mode_") and value]
    mode = config.get("pooling_mode") or "+".join(flagged) or "mean"
    if mode not in _POOLINGS:
        raise ValueError(f"its pooling, {mode}, is not supported")
    return _POOLINGS[mode]


def _prompt(config: dict[str, Any]) -> str:
    prompts = {name.lower(): prompt for name, prompt in (config.get("prompts") or {}).items()}
    names = "clustering", (config.get("default_prompt_name") or "").lower(), "document", "passage"
    return next((prompts[name] for name in names if name in prompts), "")


def _network(weights: Path, config: dict[str, Any]) -> Callable[[np.ndarray], np.ndarray]:
    if weights.suffix == ".safetensors":
        from sddm_spark.embeddings.bert import Bert

        return Bert(weights, config, _session)
    session = _session(str(weights))
    inputs = {each.name: np.int32 if "int32" in each.type else np.int64 for each in session.get_inputs()}
    outputs = [each.name for each in session.get_outputs()]
    output = "sentence_embedding" if "sentence_embedding" in outputs else outputs[0]
    if output == "logits":
        raise ValueError("it gives predictions, not vectors")

    def run(ids: np.ndarray) -> np.ndarray:
        known = {
            "input_ids": ids,
            "attention_mask": np.ones_like(ids),
            "token_type_ids": np.zeros_like(ids),
            "position_ids": np.broadcast_to(np.arange(ids.shape[1]), ids.shape),
        }
        return session.run([output], {name: known[name].astype(kind) for name, kind in inputs.items()})[0]

    return run


def _session(model: str | bytes) -> Any:
    """One thread for each call: the engine already has a task on every core."""
    onnxruntime = onnx_runtime()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 4
    return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
