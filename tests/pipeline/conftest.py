import shutil

import pytest

from sddm_spark import SDDM, Model
from tests import corpora


@pytest.fixture(scope="package")
def documents():
    return corpora.table(corpora.rows())


@pytest.fixture(scope="package")
def settings(tmp_path_factory):
    words = tmp_path_factory.mktemp("words") / "words.txt"
    words.write_text("\n".join(corpora.WORDS))
    return corpora.COLUMNS | {"vocabulary": str(words)}


@pytest.fixture(scope="package")
def whole(documents, settings):
    """One fit of everything. No test changes it."""
    return SDDM(**settings).fit(documents)


@pytest.fixture(scope="package")
def prefix(documents, settings):
    return SDDM(**settings, until=2018).fit(documents)


@pytest.fixture
def copy(tmp_path):
    return lambda model: Model.load(shutil.copytree(model.location, tmp_path / "copy"))
