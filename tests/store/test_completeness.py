import shutil
from pathlib import Path

import pytest

from sddm_spark import SDDM, Model, UserError
from sddm_spark.tables import SCHEMAS
from tests import corpora

DOCUMENTS = corpora.table(corpora.rows({year: ["law", "music"] for year in (2016, 2017, 2018)}))


@pytest.fixture(scope="module")
def whole():
    """Its tables that grow by period have two files each."""
    return SDDM(**corpora.COLUMNS, until=2016).fit(DOCUMENTS).update(DOCUMENTS, until=2017)


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", sorted(set(SCHEMAS) - {"examples", "evidence"}))
def test_a_table_that_has_lost_a_file_is_named_and_nothing_is_written(whole, name, tmp_path):
    folder = Path(shutil.copytree(whole.location, tmp_path / "model"))
    model = Model.load(folder)
    min((folder / name).glob("*.parquet")).unlink()
    before = files_in(tmp_path)
    for use in (lambda: model.to_arrow(name), lambda: model.update(DOCUMENTS), lambda: model.save(tmp_path / "copy")):
        with pytest.raises(UserError, match=f"damaged: its table `{name}`"):
            use()
    assert files_in(tmp_path) == before


@pytest.mark.parametrize("lost", ["state/*.parquet", "yardstick/*.parquet", "state/_delta_log/*0.json"])
def test_so_is_a_delta_table_and_a_new_fit_replaces_it(whole, lost, tmp_path):
    model = whole.save(tmp_path, format="delta")
    min(tmp_path.glob(lost)).unlink()
    with pytest.raises(UserError, match=f"damaged: its table `{lost.partition('/')[0]}`"):
        model.update(DOCUMENTS)
    assert len(SDDM(**corpora.COLUMNS).fit(DOCUMENTS, tmp_path, overwrite=True).to_arrow("state")) == 3
