"""Counts markings and firings beside pm4py's reachability graph: python python/benches/pm4py_graph.py

It fails if the counts differ, or if pm4py takes over a second and we are not 100 times as fast.
Our time includes the conversion from pm4py's net. Both use one thread, and are timed by their CPU.
"""

import sys
import time

import dickson
import pm4py
from pm4py.objects.petri_net.obj import Marking, PetriNet
from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to
from pm4py.objects.petri_net.utils.reachability_graph import marking_flow_petri


def process(branches, block):
    """A workflow of parallel branches."""
    parts = ", ".join(block.replace("#", str(i)) for i in range(branches))
    return pm4py.convert_to_petri_net(pm4py.parse_process_tree(f"+({parts})"))[:2]


def explicit(tokens, rules):
    net, places = PetriNet(), {}
    for number, (inputs, outputs) in enumerate(rules):
        transition = PetriNet.Transition(f"t{number}")
        net.transitions.add(transition)
        for name in [*inputs, *outputs]:
            net.places.add(places.setdefault(name, PetriNet.Place(name)))
        for name in inputs:
            add_arc_from_to(places[name], transition, net)
        for name in outputs:
            add_arc_from_to(transition, places[name], net)
    return net, Marking({places[name]: count for name, count in tokens.items()})


def philosophers(n):
    rules = []
    for i in range(n):
        forks = [f"fork{i}", f"fork{(i + 1) % n}"]
        for side in 0, 1:
            rules.append(([f"think{i}", forks[side]], [f"has{side}_{i}"]))
            rules.append(([f"has{side}_{i}", forks[1 - side]], [f"eat{i}"]))
        rules.append(([f"eat{i}"], [f"think{i}", *forks]))
    return explicit({f"{kind}{i}": 1 for i in range(n) for kind in ("think", "fork")}, rules)


def ring(stations, jobs):
    return explicit(
        {"s0": jobs}, [([f"s{i}"], [f"s{(i + 1) % stations}"]) for i in range(stations)]
    )


NETS = {
    "8 branches of 2 steps": lambda: process(8, "->('a#', 'b#')"),
    "7 branches of 4 steps": lambda: process(7, "->('a#', 'b#', 'c#', 'd#')"),
    "7 branches with loops": lambda: process(7, "->(*('a#', 'b#'), X('c#', 'd#'))"),
    "9 philosophers": lambda: philosophers(9),
    "20 jobs in a ring of 6": lambda: ring(6, 20),
}


def timed(work, *arguments):
    start = time.process_time()
    return work(*arguments), time.process_time() - start


def theirs(net, marking):
    _, outgoing, _ = marking_flow_petri(net, marking)
    return len(outgoing), sum(map(len, outgoing.values()))


def ours(net, marking):
    values = dickson.Net.from_pm4py(net, marking).examine("StateSpace", threads=1).values
    return values["STATES"], values["TRANSITIONS"]


def main():
    holds = True
    print(f"{'net':24} {'markings':>9} {'firings':>9} {'pm4py':>9} {'dickson':>9} {'ratio':>7}")
    for name, make in NETS.items():
        net = make()
        (counts, fast), (expected, slow) = timed(ours, *net), timed(theirs, *net)
        note = "" if counts == expected else f"  pm4py has {expected}"
        print(
            f"{name:24} {counts[0]:9} {counts[1]:9} {slow:7.2f} s {fast:7.4f} s {slow / fast:7.0f}{note}"
        )
        holds &= counts == expected and (slow <= 1 or slow >= 100 * fast)
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
