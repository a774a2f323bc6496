import _thread
import signal
import threading

import pytest


def test_a_limit_gives_a_partial_result(switches):
    limits = {
        "timeout": {"timeout": 0.1},
        "max-memory": {"max_memory": 40},
        "max-nodes": {"max_nodes": 99},
    }
    for name, limit in limits.items():
        tree = switches.karp_miller(tree="pruned", threads=1, **limit)
        assert (tree.status, tree.limit, tree.covering_size) == ("incomplete", name, None)


def test_another_thread_runs_during_a_search_and_can_interrupt_it(switches):
    # A shell starts its background jobs with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.1, _thread.interrupt_main).start()
        switches.karp_miller(tree="full", threads=1, timeout=600, max_memory=2000)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert switches.cover("on0>=1").verdict == "coverable"
