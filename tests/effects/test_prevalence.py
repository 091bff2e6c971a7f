import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.stats.multitest import multipletests

from sddm_spark import SDDM, UserError
from sddm_spark.effects import least_squares
from tests.effects import panel


def effects(formula, documents=None, source_col="speaker", **options):
    documents = panel.speeches() if documents is None else documents
    return panel.model().effects(documents, formula, source_col=source_col, **options)


def rows_of(table, theme):
    return table[table.topic_id.eq(panel.topic_id(theme)).fillna(False)]


def by_statsmodels(formula, **fitting):
    return smf.ols(f"y ~ {formula}", panel.speeches().assign(y=panel.shares()[panel.topic_id("law")])).fit(**fitting)


@pytest.mark.parametrize("formula", ["home * party + age", "0 + party + home:age"])
def test_coefficients_and_clustered_errors_equal_statsmodels(formula):
    ours = rows_of(effects(formula).table, "law").set_index("term")
    theirs = by_statsmodels(formula, cov_type="cluster", cov_kwds={"groups": pd.factorize(panel.speeches().speaker)[0]})
    ours = ours.loc[theirs.params.index.str.replace("[T.", "[", regex=False)]
    assert len(ours) == len(theirs.params)
    assert ours.estimate.tolist() == pytest.approx(theirs.params.tolist())
    assert ours.std_error_cr1.tolist() == pytest.approx(theirs.bse.tolist())


def test_without_sources_the_errors_are_hc2(caplog):
    ours = rows_of(effects("home + age", source_col=None).table, "law")
    assert ours.std_error.tolist() == pytest.approx(by_statsmodels("home + age", cov_type="HC2").bse.tolist())
    assert "--source-col" in caplog.text


def test_the_source_is_by_default_the_models():
    model = SDDM(source_col="speaker", period="year").fit(panel.speeches())
    assert model.effects(panel.speeches(), "home").sources == 40
    assert model.effects(panel.speeches(), "home", source_col="none").sources == len(panel.speeches())


def test_predictions_are_means_over_the_documents_with_the_chosen_values_put_in():
    ours = rows_of(effects("home * s(age, df=4) + party", at={"age": [30, 65]}).predictions, "law")
    theirs = by_statsmodels("home * bs(age, df=4) + party")
    expected = [theirs.predict(panel.speeches().assign(age=age)).mean() for age in (30, 65)]
    assert ours.at_age.tolist() == [30, 65]
    assert ours.estimate.tolist() == pytest.approx(expected, rel=1e-4)


def test_planted_effects_are_recovered_and_no_others():
    table = effects("home + date").table.dropna(subset=["topic_id", "q_value"])
    planted = {("farming", "home[rural]"): panel.RURAL_FARMING, ("music", "date"): panel.YEARLY_MUSIC}
    planted |= {("law", term): -size for (_, term), size in planted.items()}
    for theme in panel.THEMES:
        for row in rows_of(table, theme).itertuples():
            assert row.low < planted.get((theme, row.term), 0) < row.high
            assert (row.q_value < 0.05) == ((theme, row.term) in planted)


def test_a_terms_levels_and_topics_are_one_family_of_tests():
    table = effects("party + home").table
    party = table[table.term.str.startswith("party")]
    assert party.q_value.tolist() == pytest.approx(multipletests(party.p_value, method="fdr_bh")[1].tolist())


def test_a_themes_effect_is_the_sum_of_its_topics(tmp_path):
    model, members = panel.model().save(tmp_path / "model"), [panel.topic_id("farming"), panel.topic_id("music")]
    themes = pd.DataFrame({"theme_id": 7, "label": "Country life", "topic_id": members})
    with model._store.writer() as writer:
        writer.commit({"themes": model.to_arrow("themes").from_pandas(themes, model.to_arrow("themes").schema)})
    table = model.effects(panel.speeches(), "home", source_col="speaker").table.query("term != 'Intercept'")
    theme = table.dropna(subset="theme_id").iloc[0]
    assert (theme.label, theme.estimate) == (
        "Country life",
        pytest.approx(table[table.topic_id.isin(members)].estimate.sum()),
    )


def test_the_order_of_rows_and_the_size_of_batches_do_not_matter(monkeypatch):
    whole = effects("home + s(date)").table
    monkeypatch.setattr(least_squares, "_MOST_VALUES", 1000)
    pd.testing.assert_frame_equal(
        effects("home + s(date)", panel.speeches().sample(frac=1, random_state=0)).table, whole
    )


def test_numbers_and_dates_in_a_csv_file_are_read_as_such(tmp_path):
    panel.speeches().to_csv(tmp_path / "speeches.csv", index=False)
    formula = "log(age) + s(date) + C(party, ref='b')"
    table = effects(formula, tmp_path / "speeches.csv").table
    pd.testing.assert_frame_equal(table, effects(formula).table)
    assert {"party[a]", "party[c]", "log(age)", "s(date)[5]"} <= set(table.term)


def test_ranges_of_ages_are_not_taken_for_dates():
    documents = panel.speeches()
    table = effects("band", documents.assign(band=np.where(documents.age > 40, "10-12", "01-09"))).table
    assert set(table.term) == {"Intercept", "band[10-12]"}


def test_missing_values_are_counted_and_a_level_that_only_they_have_is_gone():
    documents = panel.speeches().rename(columns={"age": "age (years)"})
    documents.loc[:2, ["party", "age (years)"]] = "z", np.nan
    documents.loc[3:4, "party"], documents.loc[5, "text"], documents.loc[6:7, "speaker"] = " ", "zzz", None
    found = effects("party + log(`age (years)`)", documents)
    assert found.dropped == {"no age (years)": 3, "no party": 2, "no word of any topic": 1}
    assert (found.documents, found.sources) == (len(documents) - 6, 42)
    assert "party[z]" not in set(found.table.term)
    assert "3 with no age (years)" in found.methods


def test_a_level_of_one_source_has_no_interval(caplog):
    documents = panel.speeches()
    documents.loc[documents.speaker == "s1", "party"] = "lone"
    rows = rows_of(effects("party", documents).table, "law").set_index("term")
    assert rows.low.isna().to_dict() == {"Intercept": False, "party[b]": False, "party[c]": False, "party[lone]": True}
    assert "party[lone]" in caplog.text


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("hom", {}, "no column 'hom'.*'home'"),
        ("home + twin", {}, r"twin\[RURAL\] is collinear"),
        ("text", {}, "more than 100 different values"),
        ("speaker * party * s(age)", {}, "the most is 120"),
        ("age", {"source_col": "party"}, "only 3 of the 5 sources"),
        ("speaker", {}, "single source"),
        ("s(home)", {}, "needs numbers or dates"),
        ("log(zero)", {}, "same in every"),
        ("nothing", {}, "No document can be used"),
        ("C(home, ref='town')", {}, "has 'town'"),
        ("home", {"at": "age"}, "formula does not"),
        ("age", {"at": {"age": 5}}, "runs from 20 to 79"),
        ("share ~ home", {}, "several parts"),
        ("home | age", {}, "several parts"),
        ("home + (", {}, "cannot be read"),
        ("age + age^2", {}, "For a curve"),
        ("", {}, "names no column"),
        ("s(age, df=1)", {}, "at least 3"),
    ],
)
def test_a_fault_is_named(formula, options, message):
    documents = panel.speeches()
    with pytest.raises(UserError, match=message):
        effects(formula, documents.assign(twin=documents.home.str.upper(), zero=0, nothing=np.nan), **options)


@pytest.mark.parametrize("shape", ["{}", "{{{}}}", "I({})", "C({})", "C(home, ref={})", "s(age, {})", "log(age + {})"])
def test_a_formula_runs_no_code(shape, tmp_path):
    with pytest.raises(UserError, match="cannot hold"):
        effects(shape.format(f"open('{tmp_path}/made', 'w')"))
    assert not list(tmp_path.iterdir())


def test_plots_show_the_estimates_and_keep_text_as_text():
    documents = panel.speeches().replace({"rural": "r<b>ural"})
    found = effects("home * s(date, 3)", documents, at=["home", "date"])
    figure, table = found.plot(), found.table.query("term == 'home[r<b>ural]'")
    assert sorted(x for trace in figure.data for x in trace.x) == sorted(table.estimate)
    curves = found.plot_predictions(panel.topic_id("music"))
    assert list(curves.data[1].y) == rows_of(found.predictions, "music").query("at_home == 'city'").estimate.tolist()
    assert "<b>" not in figure.layout.title.text + curves.data[3].name


@pytest.mark.platform
def test_spark_gives_the_same_tables(spark):
    documents, model = panel.speeches(), panel.model()
    documents.loc[:3, "speaker"], documents.loc[9, "text"] = None, ""
    frame = spark.createDataFrame(documents.assign(date=documents.date.dt.date)).repartition(2)
    pd.testing.assert_frame_equal(effects("home + date", frame).table, effects("home + date", documents).table)
    pd.testing.assert_frame_equal(*(model.contrast(each, "home", source_col="speaker") for each in (frame, documents)))
