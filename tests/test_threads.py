"""Work that is spread over cores comes back as if one core had done it."""

import threading

import pytest

from aeq_transfer import arrays
from aeq_transfer.arrays import in_order


@pytest.fixture(params=[1, 2, 5], autouse=True)
def cores(request, monkeypatch):
    monkeypatch.setattr(arrays, "cores", lambda: request.param)
    return request.param


def test_each_item_is_done_once_and_only_a_little_ahead(cores):
    begun = []
    for position, result in enumerate(in_order(lambda item: begun.append(item) or -item, range(200))):
        assert result == -position
        assert len(begun) <= position + 4 * cores
    assert sorted(begun) == list(range(200))


def test_all_cores_work_at_once_and_keep_inner_work_to_themselves(cores):
    together = threading.Barrier(cores, timeout=60)

    def threads(_):
        together.wait()
        return {threading.get_ident(), *in_order(lambda _: threading.get_ident(), range(9))}

    used = list(in_order(threads, range(cores)))
    assert [len(each) for each in used] == [1] * cores
    assert len(set.union(*used)) == cores


def test_the_first_error_is_raised_though_a_later_one_came_sooner(cores):
    later_failed = threading.Event()

    def fail(item):
        if item == 0 and cores > 1:
            later_failed.wait(60)
        later_failed.set()
        raise ValueError(item)

    with pytest.raises(ValueError, match="0"):
        list(in_order(fail, range(4)))
