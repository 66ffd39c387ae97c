import threading

import pytest

from tabjax.readers import overlap
from tabjax.readers.overlap import Task, overlapped


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(overlap, "_has_room", lambda: True)


def test_two_slow_tasks_run_at_once_and_results_keep_their_order():
    second_done = threading.Event()
    tasks = [
        Task(lambda: second_done.wait(60) and "first"),
        Task(lambda: second_done.set() or "second"),
        Task(lambda: "third", slow=False),
        Task(lambda: "fourth"),
    ]
    assert list(overlapped(tasks)) == ["first", "second", "third", "fourth"]


@pytest.mark.parametrize(("slow", "left"), [(False, 9), (True, 8)])
def test_only_slow_tasks_are_taken_ahead(slow, left):
    tasks = iter([Task(int, slow)] * 10)
    next(overlapped(tasks))
    assert len(list(tasks)) == left


@pytest.mark.parametrize("while_taken", [False, True])
def test_an_error_comes_after_the_results_before_it(while_taken):
    def tasks():
        yield Task(lambda: "sound")
        yield Task(lambda: 1 / 0) if not while_taken else 1 / 0

    results = overlapped(tasks())
    assert next(results) == "sound"
    with pytest.raises(ZeroDivisionError):
        next(results)
