import json

import pytest

from sddm_spark.embeddings import encoder, files, framing


@pytest.fixture(scope="session")
def small():
    """The files of a real, small model."""
    return files.find(files.SUGGESTED)


@pytest.fixture(scope="session")
def model(small):
    return encoder.TextEncoder(small, framing.framing_of(small))


@pytest.fixture
def copy_of(tmp_path):
    """Makes a folder of links to a model's files, with some descriptions changed."""

    def copied(found, changed=None, path="embedder"):
        folder = tmp_path / path
        for name in *found.weights, files.TOKENIZER, *files.DESCRIPTIONS:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if name in (changed or {}):
                (folder / name).write_text(json.dumps(changed[name]))
            elif (found.folder / name).exists():
                (folder / name).symlink_to(found.folder / name)
        return folder

    return copied
