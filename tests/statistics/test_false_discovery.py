import numpy as np
import pytest

from sddm_spark.statistics.false_discovery import q_values, q_values_within


def test_q_values_are_benjamini_and_hochbergs():
    assert q_values(np.array([0.01, 0.001, 0.012, 0.9])) == pytest.approx([0.016, 0.004, 0.016, 0.9])


def test_many_findings_in_one_series_do_not_lower_the_bar_for_the_others():
    found = q_values_within([0.0001, 0.0001, 0.002, 0.01], [0, 0, 0, 1], 10)
    assert found == pytest.approx([0.001, 0.001, 0.02, 0.05])
