import shutil

import pytest

from sddm_spark import SDDM, Model
from tests.curation.planted import COLUMNS, STORY, corpus


@pytest.fixture(scope="package")
def original(tmp_path_factory):
    return SDDM(**COLUMNS, until="2009").fit(corpus(STORY), tmp_path_factory.mktemp("curation") / "model")


@pytest.fixture
def model(original, tmp_path):
    """A copy that a test may change."""
    return Model.load(shutil.copytree(original.location, tmp_path / "model"))
