"""Which topics are compared, and what they are called."""

import pytest

from sddm_spark.cli import main
from tests.effects import panel
from tests.scoring.models import rewrite, with_style


@pytest.fixture
def model(tmp_path):
    return panel.model().save(tmp_path / "model")


def test_topics_of_style_are_compared_only_when_asked_for(model):
    speeches, farming = panel.speeches(), panel.topic_id("farming")
    whole = model.effects(speeches, "home").table
    with_style(model, farming)
    effects = model.effects(speeches, "home")
    assert effects.table.estimate.tolist() == pytest.approx(whole[whole.topic_id != farming].estimate.tolist())
    assert "leaves out 1 topic of style" in effects.methods
    assert model.effects(speeches, "home", style=True).table.equals(whole)
    assert farming not in set(model.contrast(speeches, "home").topic_id)
    for asked in {"topic": farming}, {"style": True}:
        assert farming in set(model.contrast(speeches, "home", **asked).topic_id)


def test_a_written_name_is_marked_and_gives_way_to_the_users(model, tmp_path, capsys):
    farming, law = panel.topic_id("farming"), panel.topic_id("law")
    written = [{"subject": "topic", "topic_id": topic, "name": "Written", "llm": "tiny"} for topic in (farming, law)]
    rewrite(model, "descriptions", written)
    model.name_topic(law, "Mine")
    table = model.effects(panel.speeches(), "home").table.drop_duplicates("topic_id").set_index("topic_id")
    assert (table.label[farming], table.label[law], table.named_by.dropna().to_dict()) == (
        "Written",
        "Mine",
        {farming: "tiny"},
    )
    panel.speeches().to_parquet(source := tmp_path / "speeches.parquet")
    for command, *flags in ("effects", "--formula=home"), ("contrast", "--by=home"), ("quality",):
        assert main([command, model.location, str(source), *flags]) == 0
        printed = capsys.readouterr().out
        assert ("Written*" in printed, "Mine*" in printed, "* Named by a language" in printed) == (True, False, True)
