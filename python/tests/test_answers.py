import json
import math
import pickle
import subprocess
import sysconfig
from pathlib import Path
from xml.etree import ElementTree

import dickson
import pytest


def command(name, *words):
    program = Path(sysconfig.get_path("scripts"), name)
    return json.loads(
        subprocess.run([program, *words, "--json"], stdout=subprocess.PIPE, check=True).stdout
    )


def test_a_result_is_the_object_of_its_command():
    path = "models/producer-consumer.pnml"
    tree = dickson.Net.read(path).karp_miller(covering=True, report_bounds=True, threads=1)
    printed = command("km-tree", path, "--covering", "--report-bounds", "--threads", "1")
    assert {**json.loads(tree.json), "seconds": 0} == {**printed, "seconds": 0}
    assert all(hasattr(tree, key) for key in printed)
    assert math.inf in tree.covering[0].values() and tree.bounds["within"] is True


def test_the_wheel_has_the_other_commands():
    assert command("km-check", "models/mutex.spec")["verdict"] == "uncoverable"
    assert command("ica-reach", "models/parity.ica")["basis_size"] == 3
    assert command("dickson", "eval", "F_3(1)")["value"] == "2047"
    assert command("km-bench", "--filter", "mutex")["correct"] > 0


def test_an_id_that_reads_as_a_number_stays_an_id():
    net = dickson.Net().add_place("omega").add_place("12")
    tree = net.add_transition("7", (), "omega").add_transition("omega", "12").karp_miller()
    assert tree.place_bounds == {"omega": math.inf, "12": 0}
    assert tree.dead_transitions == ["omega"] and tree.pumps[0]["places"] == ["omega"]
    assert net.fire("7").fired == ["7"]


def test_large_numbers_are_integers(switches):
    assert switches.examine("StateSpace").values["STATES"] == 2**40
    assert dickson.evaluate("2^60000") == 2**60000
    assert dickson.bound("{1}", start=10**5000).upper == 10**5000 + 1
    assert dickson.bound("{4}", start=3).upper is None
    with pytest.raises(OverflowError):
        dickson.evaluate("F_4(4)")


def test_every_kind_of_arc_is_built_and_shown():
    net = dickson.Net().add_place("a", 3).add_place("b", capacity=4).add_place("c", 2)
    net.add_transition("t", ["a", "a"], {"b": 4}, inhibitors={"b": 1}, resets="c", name="go")
    assert net.transitions == [("t", "go", {"a": 2}, {"b": 4}, {"b": 1}, ["c"])]
    assert net.places[1] == ("b", None, 0, 4)
    assert net.fire("t").marking == {"a": 1, "b": 4}
    assert net.fire("t", "t").blocked["transition"] == "t"


def test_properties_and_soundness():
    net = dickson.Net().add_place("i", 1).add_place("p").add_place("q").add_place("o")
    net.add_transition("left", "i", "p").add_transition("right", "i", "q")
    net.add_transition("join", ["p", "q"], "o")
    table = net.properties()
    assert (table.safe, table.deadlock, table.quasi_live, table.live) == (True, True, False, False)
    assert net.soundness().sound is False


def test_certificates_are_checked_against_their_model():
    net = dickson.Net.read("models/mutex.spec")
    other = dickson.Net.parse(Path("models/mutex.spec").read_text().replace("lock = 1", "lock = 2"))
    for certificate in net.cover().certificate, net.karp_miller(certificate=True).certificate:
        assert net.verify(certificate).valid and not other.verify(certificate).valid
    machine = dickson.Machine.read("models/parity.ica")
    assert machine.verify(machine.reach(basis=True, certificate=True).certificate).valid


def test_a_notebook_gets_pictures_and_a_result_can_be_stored():
    net = dickson.Net().add_place("<p>", 1).add_place("q").add_transition("t", "<p>", {"q": 77})
    answer, machine = net.reach("deadlock"), dickson.Machine.read("models/parity.ica")
    for shown in net, net.karp_miller(), answer, machine.reach():
        assert ElementTree.fromstring(shown._repr_svg_()).tag.endswith("svg")
    assert answer.svg() != net.svg() and "<p>" not in answer._repr_html_()
    stored = pickle.loads(pickle.dumps(answer))
    assert (stored.marking, stored.svg()) == ({"q": 77}, answer.svg())


def test_bad_input_names_its_file_line_and_cause(tmp_path):
    (tmp_path / "bad.spec").write_text("vars a\nrules b >= 1 -> ;")
    with pytest.raises(dickson.InputError) as caught:
        dickson.Net.read(tmp_path / "bad.spec")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (Path(error.file).name, error.line) == ("bad.spec", 2) and "'b'" in error.cause


@pytest.mark.parametrize(
    "mistake",
    [
        lambda net: net.add_place("p"),
        lambda net: net.add_place("q", -1),
        lambda net: net.add_transition("t", "nowhere"),
        lambda net: net.add_transition("t").add_transition("t").karp_miller(),
        lambda net: net.cover("nowhere>=1"),
        lambda net: net.reach("p >="),
        lambda net: net.fire("t"),
        lambda net: net.examine("Nothing"),
        lambda net: net.verify("{"),
        lambda net: net.karp_miller(timeout=-1),
        lambda net: net.karp_miller(tree="oak"),
        lambda _: dickson.Net.read("models/mutex.spec").add_place("p"),
        lambda _: dickson.Machine("counters x\ninit"),
        lambda _: dickson.bound("{"),
    ],
)
def test_a_mistake_is_a_value_error(mistake):
    with pytest.raises(ValueError):
        mistake(dickson.Net().add_place("p"))
