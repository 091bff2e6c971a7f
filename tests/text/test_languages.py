import pytest

from sddm_spark.errors import UserError
from sddm_spark.settings import Settings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"language": "french"}, "unknown code 'french'.* fr "),
        ({"language": "en,xx"}, "unknown code 'xx'"),
        ({"language": "none", "stem": True}, "no stemmer"),
        ({"language": "zh", "stem": True}, "no stemmer"),
        ({"min_df": 0.5, "max_df": 0.2}, "at least min_df"),
        ({"passage_words": 50, "min_words": 100}, "would be dropped"),
    ],
)
def test_text_settings_that_cannot_work_are_refused(settings, message):
    with pytest.raises(UserError, match=message):
        Settings(**settings)


def test_a_language_needs_only_one_of_stop_words_stems_and_segmenting():
    assert Settings(language="sw, ta km").languages == ["sw", "ta", "km"]
