from sddm_spark.embeddings import progress_bar
from sddm_spark.embeddings.progress_bar import ProgressBar


def test_the_bar_shows_the_part_done_and_the_time_left(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(progress_bar.time, "monotonic", lambda: now[0])
    counted, timed = ProgressBar("Encoding", 200), ProgressBar("Encoding", 200, seconds=80)
    counted.advance(50)
    now[0] = 60
    assert counted.line() == "Encoding [#####---------------]  25%, about 3 min left"
    assert timed.line() == "Encoding [###############-----]  75%, about 20 s left"
    now[0] = 90
    assert timed.line().endswith("longer than estimated")
