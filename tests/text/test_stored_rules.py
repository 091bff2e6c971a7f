from sddm_spark import SDDM, Model
from tests import corpora

GERMAN = "Die Bahn war nicht auf der Strecke, und das ist für {} ein Problem mit dem Fahrplan"


def test_a_stored_model_keeps_its_stop_words_and_gains_a_language(tmp_path):
    unwanted = tmp_path / "unwanted.txt"
    unwanted.write_text("markets\nfahrplan\n")
    rows = corpora.rows()
    earlier = corpora.table([row for row in rows if row[2] < 2020])
    SDDM(**corpora.COLUMNS, stop_words=unwanted, keep_copies=True).fit(earlier, tmp_path / "model")
    unwanted.unlink()

    german = [(f"de-{number}", "north", 2020, GERMAN.format(word)) for number, word in enumerate(corpora.WORDS[:9])]
    model = Model.load(tmp_path / "model")
    model.update(corpora.table(rows + german))
    words = {row["word"] for row in corpora.read(model, "vocabulary")}
    assert {"covid", "bahn", "strecke"} < words
    assert words.isdisjoint({"market", "fahrplan", "nicht", "war"})
