from pathlib import Path

import dickson
import pytest


@pytest.fixture(autouse=True)
def at_the_top_of_the_repository(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])


@pytest.fixture
def switches():
    """2^40 markings, of which none covers another."""
    net = dickson.Net()
    for i in range(40):
        net.add_place(f"off{i}", 1).add_place(f"on{i}").add_transition(f"t{i}", f"off{i}", f"on{i}")
    return net
