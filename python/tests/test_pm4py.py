import random

import dickson
import pytest

pm4py = pytest.importorskip("pm4py")


def counts(net):
    values = net.examine("StateSpace").values
    return values["STATES"], values["TRANSITIONS"]


def counts_by_pm4py(net, marking, semantics):
    seen, open_, firings = {marking}, [marking], 0
    while open_:
        marking = open_.pop()
        for transition in semantics.enabled_transitions(net, marking):
            firings += 1
            if (successor := semantics.execute(transition, net, marking)) not in seen:
                seen.add(successor)
                open_.append(successor)
    return len(seen), firings


def test_a_discovered_net_is_sound_and_has_pm4pys_markings():
    from pm4py.objects.log.obj import Event, EventLog, Trace
    from pm4py.objects.petri_net import semantics

    dice = random.Random(1)
    cases = [
        ["open", *dice.sample("abc", 3), *["redo"] * dice.randrange(3), dice.choice("yn")]
        for _ in range(60)
    ]
    log = EventLog([Trace([Event({"concept:name": step}) for step in case]) for case in cases])
    found, initial, final = pm4py.discover_petri_net_inductive(log)
    net = dickson.Net.from_pm4py(found, initial, final)
    assert net.soundness().sound is True
    assert counts(net) == counts_by_pm4py(found, initial, semantics)
    assert {"open", "redo"} <= {transition.name for transition in net.transitions}


@pytest.mark.parametrize("seed", range(40))
def test_weights_inhibitors_and_resets_mean_what_they_do_in_pm4py(seed):
    from pm4py.objects.petri_net.inhibitor_reset.semantics import InhibitorResetSemantics
    from pm4py.objects.petri_net.obj import Marking, ResetInhibitorNet
    from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to

    dice, net = random.Random(seed), ResetInhibitorNet("random")
    places = [net.Place(name) for name in ("p", "p", "p#2", "q")]
    net.places.update(places)
    for _ in range(5):
        transition, weight = net.Transition("t"), dice.randint(1, 2)
        net.transitions.add(transition)
        source, tested = dice.sample(places, 2)
        add_arc_from_to(source, transition, net, weight)
        add_arc_from_to(transition, dice.choice(places), net, dice.randint(1, weight))
        add_arc_from_to(
            tested, transition, net, dice.randint(1, 2), dice.choice(["inhibitor", "reset", None])
        )
    initial = Marking({place: dice.randint(2, 4) for place in places[:3]})
    expected = counts_by_pm4py(net, initial, InhibitorResetSemantics())
    assert counts(dickson.Net.from_pm4py(net, initial)) == expected
