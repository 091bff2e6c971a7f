"""Run a BERT-like encoder from its safetensors weights, by building its layers as an ONNX graph."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper

# Each family's names for a layer, and for its query, key, value, attention output, first norm, expansion,
# contraction and second norm.
_REST = " intermediate.dense output.dense output.LayerNorm"
_BERT = (
    "encoder.layer",
    "attention.self.query attention.self.key attention.self.value "
    "attention.output.dense attention.output.LayerNorm" + _REST,
)
_MPNET = (
    "encoder.layer",
    "attention.attn.q attention.attn.k attention.attn.v attention.attn.o attention.LayerNorm" + _REST,
)
_DISTILBERT = (
    "transformer.layer",
    "attention.q_lin attention.k_lin attention.v_lin attention.out_lin "
    "sa_layer_norm ffn.lin1 ffn.lin2 output_layer_norm",
)
FAMILIES = {"bert": _BERT, "roberta": _BERT, "xlm-roberta": _BERT, "mpnet": _MPNET, "distilbert": _DISTILBERT}
_TYPES = {"F32": "<f4", "F16": "<f2"}


def is_standard(config: dict[str, Any]) -> bool:
    """Whether its layers are those that are built here."""
    activation, positions = config.get("hidden_act", config.get("activation")), config.get("position_embedding_type")
    return config.get("model_type") in FAMILIES and activation == "gelu" and positions in (None, "absolute")


class Bert:
    """Maps (B, T) token ids, without padding, to (B, T, D) states.

    The word embeddings, which are most of a multilingual model, stay in the mapped file that a machine's workers share.

    Args:
        start: makes an ONNX Runtime session of a serialised graph.
    """

    def __init__(self, path: Path, config: dict[str, Any], start: Callable[[bytes], Any]) -> None:
        if not is_standard(config):
            raise ValueError(f"without ONNX weights, only the standard {', '.join(FAMILIES)} can be run")
        family = config["model_type"]
        self._tensors = _read_safetensors(path)
        self._heads = config.get("num_attention_heads") or config["n_heads"]
        self._first_position = 0 if family in ("bert", "distilbert") else config.get("pad_token_id", 1) + 1
        layers = config.get("num_hidden_layers") or config["n_layers"]
        graph = _Graph(self._tensors, self._heads, config.get("layer_norm_eps", 1e-12))
        serialised = graph.serialised(layers, *FAMILIES[family])
        del graph  # and with it a copy of the weights, before the runtime makes its own
        self._session = start(serialised)

    def __call__(self, ids: np.ndarray) -> np.ndarray:
        length = ids.shape[1]
        embedded = self._tensors["embeddings.word_embeddings.weight"][ids].astype(np.float32)
        embedded += self._tensors["embeddings.position_embeddings.weight"][self._first_position :][:length]
        if (types := self._tensors.get("embeddings.token_type_embeddings.weight")) is not None:
            embedded += types[0]
        return self._session.run(None, {"embedded": embedded, "bias": self._attention_bias(length)})[0]

    def _attention_bias(self, length: int) -> np.ndarray:
        """(heads, T, T). MPNet has 16 buckets each way: one for each distance under 8, then logarithmic up to 128."""
        table = self._tensors.get("encoder.relative_attention_bias.weight")
        if table is None:
            return np.zeros((self._heads, 1, 1), np.float32)
        ahead = np.arange(length) - np.arange(length)[:, None]
        distance = np.abs(ahead)
        far = np.minimum(8 + (2 * np.log2(np.maximum(distance, 8) / 8)).astype(int), 15)
        buckets = np.where(distance < 8, distance, far) + 16 * (ahead > 0)
        return np.ascontiguousarray(table[buckets].transpose(2, 0, 1), np.float32)


class _Graph:
    """Each method adds nodes, and gives the name of their output."""

    def __init__(self, tensors: dict[str, np.ndarray], heads: int, epsilon: float) -> None:
        self.tensors, self.heads, self.epsilon = tensors, heads, epsilon
        self.width = tensors["embeddings.word_embeddings.weight"].shape[1]
        opsets = [helper.make_opsetid("", 17), helper.make_opsetid("com.microsoft", 1)]
        self.model = helper.make_model(helper.make_graph([], "encoder", [], []), opset_imports=opsets, ir_version=8)
        self.nodes, self.constants = self.model.graph.node, self.model.graph.initializer

    def serialised(self, layers: int, stem: str, parts: str) -> bytes:
        states = self.norm("embedded", "embeddings.LayerNorm")
        for layer in range(layers):
            *inputs, output, norm, expand, contract, last_norm = (f"{stem}.{layer}.{part}" for part in parts.split())
            attended = self.linear(self.attention(states, *inputs), output)
            states = self.norm(self.node("Add", states, attended), norm)
            expanded = self.node("Gelu", self.linear(states, expand), domain="com.microsoft")
            states = self.norm(self.node("Add", states, self.linear(expanded, contract)), last_norm)
        *given, result = (
            helper.make_tensor_value_info(name, TensorProto.FLOAT, [None] * 3) for name in ("embedded", "bias", states)
        )
        self.model.graph.input.extend(given)
        self.model.graph.output.append(result)
        return self.model.SerializeToString()

    def attention(self, states: str, query: str, key: str, value: str) -> str:
        def by_head(name: str, order: list[int]) -> str:
            split = self.node("Reshape", self.linear(states, name), np.array([0, 0, self.heads, -1], np.int64))
            return self.node("Transpose", split, perm=order)

        products = self.node("MatMul", by_head(query, [0, 2, 1, 3]), by_head(key, [0, 2, 3, 1]))
        scaled = self.node("Mul", products, np.array((self.width / self.heads) ** -0.5, np.float32))
        weights = self.node("Softmax", self.node("Add", scaled, "bias"), axis=-1)
        mixed = self.node("Transpose", self.node("MatMul", weights, by_head(value, [0, 2, 1, 3])), perm=[0, 2, 1, 3])
        return self.node("Reshape", mixed, np.array([0, 0, -1], np.int64))

    def linear(self, states: str, name: str) -> str:
        weight, bias = self.parameters(name)
        return self.node("Add", self.node("MatMul", states, weight.T), bias)

    def norm(self, states: str, name: str) -> str:
        return self.node("LayerNormalization", states, *self.parameters(name), epsilon=self.epsilon)

    def parameters(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        return self.tensors[f"{name}.weight"].astype(np.float32), self.tensors[f"{name}.bias"].astype(np.float32)

    def node(self, operator: str, *inputs: str | np.ndarray, **attributes: Any) -> str:
        names = [given if isinstance(given, str) else self.constant(given) for given in inputs]
        self.nodes.append(helper.make_node(operator, names, [f"value{len(self.nodes)}"], **attributes))
        return self.nodes[-1].output[0]

    def constant(self, array: np.ndarray) -> str:
        self.constants.append(numpy_helper.from_array(array, f"constant{len(self.constants)}"))
        return self.constants[-1].name


def _read_safetensors(path: Path) -> dict[str, np.ndarray]:
    """Views of the mapped file: the length of a JSON header, the header, and the tensors end to end."""
    data = np.asarray(np.memmap(path, np.uint8, "r"))
    start = 8 + int.from_bytes(data[:8].tobytes(), "little")
    if start > len(data):
        raise ValueError(f"{path.name} is not a safetensors file")
    tensors = {}
    for name, entry in json.loads(data[8:start].tobytes()).items():
        if entry.get("dtype") in _TYPES:
            first, last = entry["data_offsets"]
            task, _, rest = name.partition(".")  # a model with a task's head has its encoder under its family's name
            plain = (rest if task in FAMILIES else name).replace(".gamma", ".weight").replace(".beta", ".bias")
            tensors[plain] = data[start + first : start + last].view(_TYPES[entry["dtype"]]).reshape(entry["shape"])
    if not tensors:
        raise ValueError(f"{path.name} has no weights in float32 or float16")
    return tensors
