"""Work on several threads: its order, its errors and Cancel."""

import threading
from functools import partial

import pytest

from medactuary.analysis import Cancelled, in_batches, side_by_side, silent

MANY_ROWS = 10**7


@pytest.mark.parametrize("threads", ["1", "3"])
def test_batches_come_back_in_order(monkeypatch, threads):
    monkeypatch.setenv("MEDACTUARY_THREADS", threads)
    assert list(in_batches(abs, range(0, -20, -1), silent, "")) == list(range(20))


def test_cancel_leaves_the_remaining_batches_undone():
    def cancel(fraction, step):
        if fraction:
            raise Cancelled

    started = []
    with pytest.raises(Cancelled):
        list(in_batches(started.append, range(1000), cancel, ""))
    assert len(started) < 20


@pytest.fixture
def threads(monkeypatch):
    monkeypatch.setenv("MEDACTUARY_THREADS", "3")


def test_tasks_run_at_once_but_report_on_the_callers_thread(threads):
    meeting, reporters = threading.Barrier(3, timeout=20), set()

    def task(name, progress):
        progress(0.5, "")
        meeting.wait()
        return name

    def report(fraction, step):
        reporters.add(threading.current_thread())

    tasks = [partial(task, name) for name in "abc"]
    assert side_by_side(tasks, report, "", MANY_ROWS) == ["a", "b", "c"]
    assert reporters == {threading.current_thread()}


def test_the_first_tasks_error_is_raised_though_the_second_fails_sooner(threads):
    failed = threading.Event()

    def first(progress):
        assert failed.wait(20)
        raise ValueError("first")

    def second(progress):
        failed.set()
        raise ValueError("second")

    with pytest.raises(ValueError, match="first"):
        side_by_side([first, second], silent, "", MANY_ROWS)


def test_cancel_does_not_wait_for_a_task_and_ends_it_at_its_next_report(threads):
    begun, released, stopped = (threading.Event() for _ in range(3))

    def task(progress):
        begun.set()
        released.wait(20)
        try:
            progress(0.5, "")
        except Cancelled:
            stopped.set()

    def cancel(fraction, step):
        if begun.is_set():
            raise Cancelled

    with pytest.raises(Cancelled):
        side_by_side([task], cancel, "", MANY_ROWS)
    assert not stopped.is_set()
    released.set()
    assert stopped.wait(20)
