import errno
import fcntl
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from sddm_spark import UserError
from sddm_spark.store import lease
from sddm_spark.store.direct import FolderTickets
from sddm_spark.store.folders import DiskFolder
from sddm_spark.tables import SCHEMAS
from tests.store.models import batch, local, write


@pytest.fixture
def tickets(tmp_path):
    return FolderTickets(DiskFolder(tmp_path))


@pytest.fixture
def clock(monkeypatch):
    """Time that passes only in sleeps, each of which also calls `meanwhile`."""
    clock = SimpleNamespace(now=1e9, meanwhile=lambda: None)

    def sleep(seconds):
        clock.now += seconds
        clock.meanwhile()

    monkeypatch.setattr(lease, "time", SimpleNamespace(time=lambda: clock.now, sleep=sleep))
    return clock


def holder(tickets):
    held = lease._Lease(tickets, "model")
    held.acquire()
    return held


def test_a_holder_that_renews_turns_a_second_writer_away(tickets, clock):
    first = holder(tickets)
    clock.meanwhile = first.guard
    with pytest.raises(UserError, match="Another run"):
        holder(tickets)
    first.guard()


def test_a_retry_waits_out_a_dead_holder_who_cannot_write_if_it_wakes(tickets, clock):
    first, start = holder(tickets), clock.now
    second = holder(tickets)
    assert clock.now - start == pytest.approx(lease.SECONDS, abs=3)
    with pytest.raises(UserError, match="Another run"):
        first.guard()
    second.guard()


def test_a_lapsed_lease_is_still_good_only_if_nobody_has_come_and_gone(tickets, clock):
    first = holder(tickets)
    clock.now += 10 * lease.SECONDS
    first.guard()
    clock.now += 10 * lease.SECONDS
    with lease.lease(tickets, "model"):
        pass
    with pytest.raises(UserError, match="Another run"):
        first.guard()


def test_of_writers_that_arrive_together_exactly_one_wins(tickets, monkeypatch):
    monkeypatch.setattr(lease, "time", SimpleNamespace(time=time.time, sleep=lambda _: time.sleep(0.01)))
    together, add_ticket = threading.Barrier(4), lease._Lease._add_ticket

    def add_together(self, add):
        together.wait()
        add_ticket(self, add)
        together.wait()

    monkeypatch.setattr(lease._Lease, "_add_ticket", add_together)
    with ThreadPoolExecutor(4) as pool:
        attempts = [pool.submit(holder, tickets) for _ in range(4)]
    assert sorted(type(attempt.exception()).__name__ for attempt in attempts) == ["NoneType", *["UserError"] * 3]


def test_a_folder_without_file_locks_is_held_by_a_lease_that_is_renewed_unasked(tmp_path, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", Mock(side_effect=OSError(errno.ENOLCK, "no locks")))
    monkeypatch.setattr(lease, "SECONDS", 3.0)
    with local(tmp_path).writer() as first:
        with pytest.raises(UserError, match="Another run"):
            write(local(tmp_path), batch(["2002"]))
        first.commit(batch(["2001"]))
    assert sorted(os.listdir(tmp_path)) == sorted(SCHEMAS)
