import numpy as np
import pytest

from sddm_spark.embeddings import files
from sddm_spark.embeddings.framing import framing_of
from sddm_spark.embeddings.loading import encoder_of, new_rule

PROMPTS = "config_sentence_transformers.json"
# As Sentence Transformers 6 saves a model.
SAVED_AGAIN = {
    "modules.json": [{"type": "sentence_transformers.base.modules.transformer.Transformer"}],
    "sentence_bert_config.json": {"transformer_task": "feature-extraction"},
    "tokenizer_config.json": {"model_max_length": 384},
    PROMPTS: {"prompts": {"query": "", "document": "", "passage": "passage: "}},
}


def framing(folder):
    return framing_of(files.find(str(folder)))


@pytest.mark.parametrize(
    ("name", "changed", "prompt"),
    [
        ("multilingual-e5-large", {}, "query: "),
        ("e5", {PROMPTS: {"prompts": {"document": "", "passage": "passage: "}}}, "query: "),
        ("models--intfloat--e5-base-v2/snapshots/1c644c92", {}, "query: "),
        ("copy", {"config.json": {"_name_or_path": "intfloat/e5-base"}}, "query: "),
        ("e5-base", {PROMPTS: {"prompts": {"Clustering": "mine: "}}}, "mine: "),
        ("nomic-embed-text-v1.5", {}, "clustering: "),
        ("multilingual-e5-large-instruct", {}, ""),
        ("e5-small-trial/minilm", {}, ""),
        ("sentence5-base", {}, ""),
        ("copy", SAVED_AGAIN, "passage: "),
    ],
)
def test_the_prompt_is_the_one_for_clustering(small, copy_of, name, changed, prompt):
    assert framing(copy_of(small, changed, name)).prompt == prompt


def test_a_copy_is_known_by_its_card(small, copy_of):
    folder = copy_of(small)
    (folder / "README.md").write_text("---\nlicense: mit\n---\n\n# E5-small-v2\n\nText.\n## Usage\n")
    assert framing(folder).prompt == "query: "


@pytest.mark.parametrize(
    ("changed", "longest"),
    [
        ({}, 256),
        (SAVED_AGAIN, 384),
        (SAVED_AGAIN | {"tokenizer_config.json": {"model_max_length": 1e30}}, 512),
        (
            SAVED_AGAIN
            | {"tokenizer_config.json": {}, "config.json": {"model_type": "mpnet", "max_position_embeddings": 514}},
            512,
        ),
    ],
)
def test_the_window_is_the_one_that_the_model_was_saved_with(small, copy_of, changed, longest):
    assert framing(copy_of(small, changed)).longest == longest


def test_a_model_that_recorded_no_framing_keeps_the_vectors_that_it_was_fitted_with(small, model, copy_of):
    rule, text = new_rule(str(copy_of(small, SAVED_AGAIN, "e5-small"))), "Farmers harvest wheat. " * 80
    np.testing.assert_array_equal(encoder_of(rule).encode("wheat"), model.encode("query: wheat"))
    released = {"embedder": rule["embedder"], "revision": rule["digest"], "digest": rule["digest"]}
    assert model.window < len(model.tokens(text)) < encoder_of(rule).window
    np.testing.assert_array_equal(encoder_of(released).encode(text), model.encode(text))


def test_a_prompt_is_left_out_of_the_mean_if_the_model_says_so(small, model, copy_of):
    changed = {PROMPTS: {"prompts": {"document": "text: "}}, "1_Pooling/config.json": {"include_prompt": False}}
    states = model._network(np.array([[101, *model.tokens("text: wheat"), 102]]))[0]
    wanted = states[-2:].mean(axis=0)
    found = encoder_of(new_rule(str(copy_of(small, changed)))).encode("wheat")
    np.testing.assert_allclose(found, wanted / np.linalg.norm(wanted), atol=1e-6)
