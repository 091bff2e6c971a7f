import json

import pytest

from benchmarks.serial import serial_part


def test_the_drivers_time_and_stages_of_one_task_are_serial_even_beside_others(tmp_path):
    tasks = [(0, 2, 6), (0, 2, 8), (1, 6, 9)]  # stage, start, end
    events = [
        {"Event": "SparkListenerTaskEnd", "Stage ID": n, "Task Info": {"Launch Time": 1e3 * a, "Finish Time": 1e3 * b}}
        for n, a, b in tasks
    ]
    (tmp_path / "log").write_text("\n".join(map(json.dumps, [{"Event": "SparkListenerLogStart"}, *events])))
    used = [0, 0.5, 1, 3, 5, 7, 9, 11, 13, 14, 15]  # the first two seconds had half a core
    assert serial_part(tmp_path, list(enumerate(used))) == pytest.approx((6, 6 / 10, 5, 5 / 9))
