"""Text to vectors, under ONNX Runtime."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sddm_spark.embeddings.files import TOKENIZER, ModelFiles
from sddm_spark.embeddings.framing import Framing
from sddm_spark.embeddings.libraries import onnx_runtime

_WHOLE_OUTPUT = "sentence_embedding"  # of an ONNX graph that has the model's pooling, and any modules after it
_POOLINGS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "mean": lambda states: states.mean(axis=1),
    "cls": lambda states: states[:, 0],
    "max": lambda states: states.max(axis=1),
    "lasttoken": lambda states: states[:, -1],
}


class TextEncoder:
    """A tokeniser, a network and a pooling, as the model's own files describe them.

    Attributes:
        window: how many of a text's tokens the network takes at once.
        dimension: the vectors' length.
    """

    def __init__(self, files: ModelFiles, framing: Framing) -> None:
        self._lower_case = files.described("sentence_bert_config.json").get("do_lower_case", False)
        self._tokenizer = _tokenizer(files)
        self._opening, self._closing = self._frame(framing.prompt)
        self.window = max(1, framing.longest - len(self._opening) - len(self._closing))
        self._network, is_whole = _network(files.folder / files.weights[0], files.described("config.json"))
        self._pool = None if is_whole else _pooling(files, 0 if framing.pools_prompt else len(self._opening))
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
        pooled = (self._pool(states) if self._pool and states.ndim == 3 else states).astype(np.float32)
        return pooled / np.maximum(np.linalg.norm(pooled, axis=1, keepdims=True), 1e-12)

    def _frame(self, prompt: str) -> tuple[list[int], list[int]]:
        """The tokens that go before and after each window."""
        bare, framed = self.tokens("a"), self._tokenizer.encode("a").ids
        start = next(at for at in range(len(framed)) if framed[at : at + len(bare)] == bare)
        return framed[:start] + self.tokens(prompt.rstrip()), framed[start + len(bare) :]


def _tokenizer(files: ModelFiles) -> Any:
    """It neither pads nor cuts. Editing the description does that alike before and after tokenizers 1.0."""
    from tokenizers import Tokenizer

    tokenizer = Tokenizer.from_str(json.dumps(files.described(TOKENIZER) | {"truncation": None, "padding": None}))
    return tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer


def _pooling(files: ModelFiles, skipped: int) -> Callable[[np.ndarray], np.ndarray]:
    """From (B, T, D) states to (B, D) vectors, to which the first `skipped` tokens add nothing."""
    for module in files.described("modules.json"):
        if (kind := module["type"].rpartition(".")[2]) not in ("Transformer", "Pooling", "Normalize"):
            raise ValueError(f"its {kind} module is not supported")
    config = files.described("1_Pooling/config.json")
    flagged = [key.split("_")[2] for key, value in config.items() if key.startswith("pooling_mode_") and value]
    mode = config.get("pooling_mode") or "+".join(flagged) or "mean"
    if mode not in _POOLINGS:
        raise ValueError(f"its pooling, {mode}, is not supported")
    return _POOLINGS[mode] if mode == "cls" else lambda states: _POOLINGS[mode](states[:, skipped:])


def _network(weights: Path, config: dict[str, Any]) -> tuple[Callable[[np.ndarray], np.ndarray], bool]:
    """What takes (B, T) token ids, and whether it is the whole model."""
    if weights.suffix == ".safetensors":
        from sddm_spark.embeddings.bert import Bert

        return Bert(weights, config, _session), False
    session = _session(str(weights))
    inputs = {each.name: np.int32 if "int32" in each.type else np.int64 for each in session.get_inputs()}
    outputs = [each.name for each in session.get_outputs()]
    output = _WHOLE_OUTPUT if _WHOLE_OUTPUT in outputs else outputs[0]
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

    return run, output == _WHOLE_OUTPUT


def _session(model: str | bytes) -> Any:
    """One thread for each call: the engine already has a task on every core."""
    onnxruntime = onnx_runtime()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 4
    return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
