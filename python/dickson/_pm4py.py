"""pm4py's nets, read by their attributes, so that pm4py is never imported."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ._errors import InputError

if TYPE_CHECKING:
    from ._net import Net


def _ids(nodes: Iterable[Any]) -> dict[Any, str]:
    """Distinct ids. pm4py keeps nodes in sets, so they are sorted to make results repeat."""
    ids: dict[Any, str] = {}
    nodes = sorted(nodes, key=lambda node: (str(node.name), str(getattr(node, "label", ""))))
    names, seen = {str(node.name) for node in nodes}, Counter[str]()
    for node in nodes:
        id = name = str(node.name)
        seen[name] += 1
        while seen[name] > 1 and (id := f"{name}#{seen[name]}") in names:
            seen[name] += 1
        ids[node] = id
    return ids


def _kind(arc: Any) -> str:
    """pm4py marks an arc by its class or by a property."""
    classes = {kind.__name__ for kind in type(arc).__mro__}
    if "InhibitorArc" in classes:
        return "inhibitor"
    if "ResetArc" in classes:
        return "reset"
    return str(arc.properties.get("arctype") or "normal")


def fill(net: Net, source: Any, initial: Any, final: Any) -> Net:
    """Adds the nodes of `source` to `net`."""
    places = _ids(source.places)
    if not all(place in places for place in [*initial, *(final or ())]):
        raise InputError("a marking has a place that is not in the net")
    for place, id in places.items():
        net.add_place(id, initial.get(place, 0))
    for transition, id in _ids(source.transitions).items():
        if str(transition.properties.get("guard") or "true").lower() != "true":
            raise InputError(f"{id!r} has a guard on data, which a Petri net cannot hold")
        inputs, outputs = Counter[str](), Counter[str]()
        inhibitors, resets = {}, []
        for arc in transition.out_arcs:
            if _kind(arc) != "normal":
                raise InputError(f"{id!r} has an outgoing arc of the kind {_kind(arc)!r}")
            outputs[places[arc.target]] += arc.weight
        for arc in transition.in_arcs:
            kind, place = _kind(arc), places[arc.source]
            if kind == "normal":
                inputs[place] += arc.weight
            elif kind == "inhibitor":
                # pm4py tests for an empty place, whatever the weight.
                inhibitors[place] = 1
            elif kind == "reset":
                resets.append(place)
            else:
                raise InputError(f"{id!r} has an arc of the unknown kind {kind!r}")
        label = None if transition.label is None else str(transition.label)
        net.add_transition(id, inputs, outputs, inhibitors=inhibitors, resets=resets, name=label)
    if final:
        net.add_final_marking({places[place]: tokens for place, tokens in final.items()})
    return net
