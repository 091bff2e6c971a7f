"""The report's story, with the settings that scoring needs."""

from sddm_spark.settings import Settings
from sddm_spark.store import open_store
from sddm_spark.store.specification import Specification
from tests.report.models import PERIODS, STORY, story_model

TRADE, CLIMATE, APARTHEID, FAMINE, PANDEMIC, NOISE = STORY
SETTINGS = Settings(
    text_col="text", time_col="year", group_col="region", id_col="id", period="year", time_format="ymd", min_words=2
)


def model(spark, path, periods=PERIODS, story=STORY, supplied=True, **settings):
    story_model(
        path, periods, story=story, settings=Specification(SETTINGS.replace(**settings), [], supplied).as_json()
    )
    return open_store(path, lambda: spark)


def frame(spark, rows, schema="year int, text string"):
    return spark.createDataFrame(rows, schema).coalesce(1)
