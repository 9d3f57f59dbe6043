import threading

from medactuary_desktop.jobs import Job


class Recorder:
    """A job that waits to be released, and a list of what was called on which thread."""

    def __init__(self, outcome=lambda: "value", polls=True):
        self.calls, self.threads, self.released = [], set(), threading.Event()
        self.ended = False

        def work(progress):
            try:
                while not self.released.wait(0.002):
                    if polls:
                        progress(0.5, "half")
                return outcome()
            finally:
                self.ended = True

        self.job = Job(work, *(self._noting(name) for name in ("done", "failed", "cancelled", "progressed")))

    def _noting(self, name):
        def note(*values):
            self.threads.add(threading.current_thread())
            self.calls.append((name, *values))

        return note

    @property
    def endings(self):
        return [call for call in self.calls if call[0] != "progressed"]


def test_progress_and_the_outcome_arrive_on_the_gui_thread(qtbot, runner):
    job = Recorder()
    runner.start("key", job.job)
    qtbot.waitUntil(lambda: ("progressed", 0.5, "half") in job.calls)
    job.released.set()
    qtbot.waitUntil(lambda: runner.idle)
    assert job.endings == [("done", "value")]
    assert job.threads == {threading.main_thread()}


def test_a_failure_is_handed_over(qtbot, runner):
    job = Recorder(lambda: 1 / 0)
    job.released.set()
    runner.start("key", job.job)
    qtbot.waitUntil(lambda: runner.idle)
    ((name, error),) = job.endings
    assert name == "failed"
    assert isinstance(error, ZeroDivisionError)


def test_the_latest_request_wins_even_if_the_older_ends_last(qtbot, runner):
    old, new = Recorder(lambda: "old", polls=False), Recorder(lambda: "new")
    runner.start("key", old.job)
    runner.start("key", new.job)
    new.released.set()
    qtbot.waitUntil(lambda: bool(new.endings))
    old.released.set()
    qtbot.waitUntil(lambda: runner.idle)
    assert old.calls == [("cancelled",)]
    assert new.endings == [("done", "new")]


def test_cancelling_one_key_leaves_another_running(qtbot, runner):
    first, second = Recorder(), Recorder()
    runner.start("first", first.job)
    runner.start("second", second.job)
    runner.cancel("first")
    qtbot.waitUntil(lambda: first.ended)
    assert first.endings == [("cancelled",)]
    assert runner.running("second")
    assert not second.ended


def test_shutting_down_waits_for_the_workers_and_calls_nothing_more(qtbot, runner):
    job = Recorder()
    runner.start("key", job.job)
    runner.shut_down()
    assert job.ended
    qtbot.waitUntil(lambda: runner.idle)
    assert job.calls == []
