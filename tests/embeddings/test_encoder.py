import numpy as np
import pytest

from sddm_spark import UserError
from sddm_spark.embeddings.loading import encoder_of, new_rule
from sddm_spark.embeddings.word_vectors import WordVectors, encode_words

WEATHER = ["The weather is lovely today.", "It's so sunny outside!", "He drove to the stadium."]


def loaded(embedder):
    return encoder_of(new_rule(str(embedder)))


def cosines(model, texts):
    vectors = np.array([model.encode(text) for text in texts])
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return (vectors @ vectors.T)[np.triu_indices(len(texts), 1)]


def test_quantised_onnx_weights_give_nearly_the_cosines_that_sentence_transformers_publishes(model):
    assert cosines(model, WEATHER) == pytest.approx([0.6660, 0.1046, 0.1411], abs=0.03)


def test_safetensors_weights_give_them_exactly():
    model = loaded("sentence-transformers/all-MiniLM-L6-v2")
    assert cosines(model, WEATHER) == pytest.approx([0.6660, 0.1046, 0.1411], abs=1e-3)


def test_the_end_of_a_long_text_counts_as_much_as_its_start(model):
    farming, music = "Farmers harvest wheat and barley. " * 45, "The orchestra played a symphony. " * 45
    assert len(model.tokens(farming)) > model.window
    to_farming, to_music, _ = cosines(model, [farming + music, farming[:200], music[:200]])
    assert min(to_farming, to_music) > 0.4


def test_pooling_prompt_and_window_are_as_the_models_files_say(small, model, copy_of):
    changed = {
        "config_sentence_transformers.json": {"prompts": {"query": "find: ", "passage": "passage: "}},
        "sentence_bert_config.json": {"max_seq_length": 32},
    }
    folder = copy_of(small, changed)
    prompted = loaded(folder)
    assert prompted.window == 28
    np.testing.assert_array_equal(prompted.encode("wheat"), model.encode("passage: wheat"))
    (folder / "1_Pooling/config.json").write_text('{"pooling_mode_cls_token": true, "pooling_mode_mean_tokens": false}')
    assert loaded(folder).encode("wheat") @ prompted.encode("wheat") < 0.9


def test_a_model_is_loaded_once(small):
    assert loaded(small.folder) is loaded(small.origin)


def test_code_in_a_models_folder_is_not_run(small, copy_of, tmp_path):
    folder = copy_of(small, {"modules.json": [{"type": "custom.Layer"}]})
    (folder / "custom.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    with pytest.raises(UserError, match="its Layer module is not supported"):
        loaded(folder)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("weights", ["model.onnx", "model.safetensors"])
def test_damaged_weights_get_a_short_message(small, copy_of, weights):
    folder = copy_of(small)
    (folder / small.weights[0]).unlink()
    (folder / weights).write_text("version https://git-lfs.github.com/spec/v1")
    with pytest.raises(UserError, match=r"Cannot load the embedder .* whole copy"):
        loaded(folder)


def test_word_vectors_do_not_depend_on_the_threads_and_survive_being_stored_and_extended(model):
    words = ["wheat", "barley", "violin", "cello", "central_bank", "photosynthesis"]
    one, three = (encode_words(model, words, threads, lambda _: None) for threads in (1, 3))
    np.testing.assert_array_equal(one, three)
    first = WordVectors.of(one[:3])
    table = WordVectors.from_json(first.as_json()).extended(one[3:]).table.astype(float)
    np.testing.assert_array_equal(table[:3], first.table)
    assert (table[:3] @ table[3]).argmax() == words.index("violin")
