import functools
import hashlib
import json
import os
import sys
import threading
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import onnx
import pytest
from onnx import TensorProto, helper, numpy_helper

from sddm_spark import UserError
from sddm_spark.embeddings import loading
from sddm_spark.embeddings.loading import encoder_of, new_rule
from tests.commands import run

TABLE = np.random.default_rng(0).normal(size=(30522, 4)).astype(np.float32)
COMMIT = "a" * 40
LOAD = """
from sddm_spark.embeddings.loading import new_rule
rule = new_rule("some/one")
print(rule["revision"], *rule["weights"], rule["dimension"])
"""


@pytest.fixture
def exported(small, copy_of):
    """Makes the folder of a network that looks its tokens up in TABLE, which it may keep in another file."""

    def export(network="onnx/model.onnx", external=None, output="states", changed=None):
        folder = copy_of(small, changed)
        (folder / small.weights[0]).unlink()
        nodes = [
            helper.make_node("Gather", ["table", "input_ids"], ["states"]),
            helper.make_node("ReduceMean", ["states"], ["sentence_embedding"], axes=[1], keepdims=0),
        ]
        given = helper.make_tensor_value_info("input_ids", TensorProto.INT64, [None, None])
        result = helper.make_tensor_value_info(output, TensorProto.FLOAT, None)
        graph = helper.make_graph(nodes, "lookup", [given], [result], [numpy_helper.from_array(TABLE, "table")])
        model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
        onnx.save(model, str(folder / network), save_as_external_data=bool(external), location=external)
        return folder

    return export


def looks_up(rule):
    loading._loaded.clear()  # as on a worker
    encoder = encoder_of(rule)
    wanted = TABLE[[101, *encoder.tokens("wheat"), 102]].mean(axis=0)
    return np.allclose(encoder.encode("wheat"), wanted / np.linalg.norm(wanted), atol=1e-6)


@pytest.mark.parametrize("network", ["onnx/model.onnx", "onnx/model_O3.onnx"])
def test_an_export_is_used_beside_safetensors_that_do_not_load(exported, network):
    folder = exported(network)
    (folder / "model.safetensors").write_text("version https://git-lfs.github.com/spec/v1")
    assert looks_up(new_rule(str(folder)))


def test_an_export_of_the_whole_model_may_have_any_modules(exported):
    assert looks_up(new_rule(str(exported(output="sentence_embedding", changed={"modules.json": [{"type": "Dense"}]}))))


def test_the_recorded_weights_stay_in_use_when_better_ones_are_added(exported, small):
    rule = new_rule(str(folder := exported()))
    (folder / small.weights[0]).symlink_to(small.folder / small.weights[0])
    assert looks_up(rule)


@pytest.mark.parametrize("external", ["model.onnx_data", "model.onnx.data", "weights.bin"])
def test_external_weights_are_in_the_digest(exported, external):
    rule = new_rule(str(folder := exported(external=external)))
    assert looks_up(rule)
    (folder / "onnx" / external).write_bytes((-TABLE).tobytes())
    with pytest.raises(UserError, match="not the revision"):
        looks_up(rule)
    (folder / "onnx" / external).unlink()
    with pytest.raises(UserError, match=f"Cannot read .*{external}"):
        new_rule(str(folder))


def test_a_model_whose_digest_left_its_external_weights_out_still_opens(exported):
    folder = exported(external="model.onnx.data")
    digested = "onnx/model.onnx", "tokenizer.json", "config.json", "tokenizer_config.json"
    digest = hashlib.sha256(b"".join((folder / name).read_bytes() for name in digested)).hexdigest()
    assert looks_up({"embedder": str(folder), "revision": digest, "digest": digest})


class Hub(SimpleHTTPRequestHandler):
    """A folder, as the model `some/one`."""

    def translate_path(self, path):
        return super().translate_path(path.split("/", 5)[-1])

    def end_headers(self):
        self.send_header("X-Repo-Commit", COMMIT)
        self.send_header("ETag", hashlib.sha1(self.translate_path(self.path).encode()).hexdigest())
        super().end_headers()

    def do_GET(self):
        if not self.path.startswith("/api/"):
            return super().do_GET()
        self.send_response(200)
        self.end_headers()
        siblings = [{"rfilename": name} for name in self.server.names]
        self.wfile.write(json.dumps({"id": "some/one", "sha": COMMIT, "siblings": siblings}).encode())


def test_from_the_hub_come_the_external_weights_and_not_safetensors_that_cannot_be_built(exported, tmp_path):
    folder = exported(external="model.onnx_data_1", changed={"config.json": {"model_type": "modernbert"}})
    (folder / "model.safetensors").write_text("large")
    with HTTPServer(("127.0.0.1", 0), functools.partial(Hub, directory=folder)) as server:
        server.names = [path.relative_to(folder).as_posix() for path in folder.rglob("*.*")]
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        load = functools.partial(run, sys.executable, "-c", LOAD, cwd=tmp_path, HF_ENDPOINT=address)
        assert "Set HF_HOME" in load(HF_HUB_CACHE=f"{os.devnull}/cache", status=1).stderr
        loaded = load(HF_HUB_CACHE=tmp_path / "cache").stdout
        server.shutdown()
    assert loaded == f"{COMMIT} onnx/model.onnx onnx/model.onnx_data_1 4\n"
    assert not list(tmp_path.glob("cache/**/model.safetensors"))
