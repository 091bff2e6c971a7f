import pytest

from sddm_spark.errors import UserError
from sddm_spark.wiki.saving import COLUMNS, claim, corpus_location
from tests.wiki.dumps import write


def test_the_corpus_goes_beside_the_model(tmp_path):
    assert corpus_location(None, f"{tmp_path}/model/") == f"{tmp_path}/model_corpus"
    assert corpus_location(None, "s3a://bucket/model/") == "s3a://bucket/model_corpus"
    assert corpus_location("hdfs:/corpus", "catalog:topics") == "hdfs:/corpus"


@pytest.mark.parametrize(("corpus", "model"), [(None, "catalog:topics"), ("m/topics", "m"), ("c", "c/m"), ("m", "m")])
def test_it_needs_a_folder_of_its_own(corpus, model):
    with pytest.raises(UserError, match="Give --corpus"):
        corpus_location(corpus, model)


def test_only_a_corpus_is_replaced_and_only_when_asked(spark, tmp_path):
    place, other = str(tmp_path / "a [corpus]"), str(tmp_path / "other")
    claim(spark, place, overwrite=False).write(spark.range(1).selectExpr(*(f"id AS {name}" for name in COLUMNS)))
    with pytest.raises(UserError, match="add --overwrite"):
        claim(spark, place, overwrite=False)
    assert claim(spark, place, overwrite=True).taken
    with pytest.raises(UserError, match="something other than a built corpus"):
        claim(spark, str(tmp_path), overwrite=True)
    spark.range(1).write.parquet(other)
    notes = write(tmp_path / "a [corpus]" / "notes.txt", "Mine.")
    for location in (place, other):
        with pytest.raises(UserError, match="something other than a built corpus"):
            claim(spark, location, overwrite=True)
    with pytest.raises(UserError, match="not a writable folder"):
        claim(spark, f"{notes}/corpus", overwrite=True)
