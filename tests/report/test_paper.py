import sys
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
import pytest

from sddm_spark import Model, UserError, __version__
from sddm_spark.effects.charts import plot_effects
from tests.report.models import MARKUP, PERIODS, STORY

pytest.importorskip("matplotlib", reason="needs the figures extra")


@pytest.fixture(scope="module")
def model(story):
    return Model.load(story.location)


def texts(path):
    return [element.text.strip() for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def test_a_figure_has_its_title_legend_periods_and_source_as_text(model, tmp_path):
    shown = texts(model.save_figure(model.plot_groups(3, ["north", MARKUP]), tmp_path / "a.svg", source="$A$ & <B>"))
    assert {"Share of each group: #3 climate, carbon", "north", MARKUP[:39] + "…", "95% interval", *PERIODS} <= set(
        shown
    )
    assert f"Source: $A$ & <B>, 5,040 documents, 2001–2007. Made with sddm-spark {__version__}." in shown


def test_the_curve_that_is_drawn_is_the_history(model):
    from matplotlib.figure import Figure

    from sddm_spark.report.paper_panels import draw_panels

    draw_panels(sheet := Figure(), model.plot_share(3))
    np.testing.assert_allclose(sheet.axes[0].lines[0].get_xydata(), list(enumerate(STORY[3][1])))


@pytest.mark.parametrize(
    ("plot", "arguments", "wanted"),
    [
        ("changes", [2003, 2003], "rose from 3.0% of the text in 2001"),
        ("changes", [2007], "Nothing changed since 2007"),
        ("themes", [], "Economy and power"),
        ("timeline", [], "#5 apartheid, sanctions"),
        ("timeline", ["zebra"], "No topic matches"),
        ("map", [], "apartheid"),
        ("words", [8], "<i>grain</i>"),
        ("words", [100000], "levee"),
        ("groups", [3], "north"),
        ("local_topics", [3], "Similarity"),
    ],
)
def test_every_chart_can_be_saved(model, tmp_path, plot, arguments, wanted):
    figure = getattr(model, f"plot_{plot}")(*arguments)
    assert wanted in " ".join(texts(model.save_figure(figure, tmp_path / "a.svg")))


def test_so_can_effects(model, tmp_path):
    row = {"topic_id": 3, "label": "climate", "term": "party", "estimate": 1.0, "high": 2.0, "p_value": 0, "q_value": 0}
    shown = texts(model.save_figure(plot_effects(pa.Table.from_pylist([row])), tmp_path / "a.svg"))
    assert {"Effect of party", "#3 climate", "Points of share, with 95% interval"} <= set(shown)


def test_a_pdf_has_fonts_that_publishers_take_and_is_the_same_each_time(model, tmp_path):
    first, second = (
        model.save_figure(model.plot_share(3), tmp_path / name).read_bytes() for name in ("a.pdf", "b.PDF")
    )
    assert first == second
    assert (first[:5], b"/FontFile2" in first, b"/Type3" in first) == (b"%PDF-", True, False)


def test_a_mistake_gets_its_cure(model, tmp_path, monkeypatch):
    with pytest.raises(UserError, match=r"ends in \.pdf or \.svg or \.png"):
        model.save_figure(model.plot_share(3), tmp_path / "data.csv")
    with pytest.raises(UserError, match="Give a figure"):
        model.save_figure(3, tmp_path / "a.pdf")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(UserError, match='"figures" extra'):
        model.save_figure(model.plot_share(3), tmp_path / "a.pdf")
    assert not list(tmp_path.iterdir())
