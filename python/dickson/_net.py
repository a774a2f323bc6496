"""Petri nets, and the questions about them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from os import PathLike
from typing import Any, Literal, NamedTuple

from . import _native, _pm4py
from ._errors import InputError
from ._results import Answer, Examination, Played, Properties, Soundness, Tree, Verification

Arcs = Mapping[str, int] | Iterable[str] | str
"""Weights by the id of a place, or ids that each count once, or one id."""


class Place(NamedTuple):
    """A place. `tokens` is `math.inf` if it may start with any number."""

    id: str
    name: str | None
    tokens: float
    capacity: int | None


class Transition(NamedTuple):
    """A transition with its arcs, by the ids of places. Transfers are not shown."""

    id: str
    name: str | None
    inputs: dict[str, int]
    outputs: dict[str, int]
    inhibitors: dict[str, int]
    resets: list[str]


def _count(number: int) -> int:
    if not 0 <= number < 2**64 or number != int(number):
        raise InputError(f"{number} is no count of tokens, which has 64 bits")
    return int(number)


def _index(indices: dict[str, int], kind: str, id: str) -> int:
    if id not in indices:
        raise InputError(f"the net has no {kind} {id!r}")
    return indices[id]


def _picture(net: _native.Net, marking: Mapping[str, float] | None) -> str:
    if marking is None:
        return net.picture(None)
    tokens = [marking.get(place[0], 0) for place in net.places()]
    return net.picture([None if n >= 2**64 else int(n) for n in tokens])


class Net:
    """A Petri net with its initial marking. `Net()` is empty, to be built in code.

    Every search takes `timeout` in seconds, `max_memory` in MiB beyond what the process has, and
    `threads`. At a limit it returns what is proved. It releases the interpreter's lock, and Ctrl-C
    raises KeyboardInterrupt.
    """

    def __init__(self, name: str = "") -> None:
        self._name = name
        self._indices: dict[str, int] = {}
        self._places: list[_native._Place] = []
        self._transitions: list[_native._Transition] = []
        self._finals: list[_native._Arcs] = []
        self._built: _native.Net | None = None
        self._is_read = False

    @classmethod
    def _of(cls, native: _native.Net) -> Net:
        net = cls(native.name())
        net._built, net._is_read = native, True
        return net

    @classmethod
    def read(
        cls,
        path: str | PathLike[str],
        *,
        net: str | None = None,
        ignore_labels: Iterable[str] = (),
        timeout: float | None = None,
        max_memory: int | None = None,
    ) -> Net:
        """Reads a file in any format that the commands read. `net` picks one of several."""
        return cls._of(
            _native.Net.read(path, net, list(ignore_labels), (timeout, max_memory, None))
        )

    @classmethod
    def parse(cls, text: str) -> Net:
        """Reads the text of such a file."""
        return cls._of(_native.Net.parse(text))

    @classmethod
    def from_pm4py(cls, net: Any, initial_marking: Any, final_marking: Any = None) -> Net:
        """Takes pm4py's net and markings, with weights, inhibitor arcs and reset arcs.

        Ids are pm4py's names, with `#2`, `#3` added where those repeat. Labels become names.
        """
        return _pm4py.fill(cls(str(net.name or "")), net, initial_marking, final_marking)

    def add_place(
        self, id: str, tokens: int = 0, *, capacity: int | None = None, name: str | None = None
    ) -> Net:
        """Adds a place, and returns the net."""
        self._change()
        if id in self._indices:
            raise InputError(f"two places have the id {id!r}")
        self._places.append(
            (id, name, _count(tokens), None if capacity is None else _count(capacity))
        )
        self._indices[id] = len(self._indices)
        return self

    def add_transition(
        self,
        id: str,
        inputs: Arcs = (),
        outputs: Arcs = (),
        *,
        inhibitors: Arcs = (),
        resets: Arcs = (),
        name: str | None = None,
    ) -> Net:
        """Adds a transition between places that exist, and returns the net.

        An inhibitor of weight n enables it only below n tokens. It consumes, resets, then produces.
        """
        self._change()
        emptied = [place for place, _ in self._arcs(resets)]
        arcs = self._arcs(inputs), self._arcs(outputs), self._arcs(inhibitors)
        self._transitions.append((id, name, *arcs, emptied))
        return self

    def add_final_marking(self, marking: Arcs) -> Net:
        """Adds a marking in which a case may end, for `soundness`, and returns the net."""
        self._change()
        self._finals.append(self._arcs(marking))
        return self

    def _change(self) -> None:
        if self._is_read:
            raise InputError("a net that was read cannot be changed: build a new one")
        self._built = None

    def _arcs(self, arcs: Arcs) -> _native._Arcs:
        weights = Counter([arcs] if isinstance(arcs, str) else arcs)
        return [(_index(self._indices, "place", id), _count(n)) for id, n in weights.items()]

    @property
    def _net(self) -> _native.Net:
        if self._built is None:
            self._built = _native.Net(self._name, self._places, self._transitions, self._finals)
        return self._built

    @property
    def name(self) -> str:
        """The net's name, which may be empty."""
        return self._name

    @property
    def warnings(self) -> list[str]:
        """What the reader ignored, such as time or priorities."""
        return self._net.warnings()

    @property
    def places(self) -> list[Place]:
        """The places, in the order in which they were given."""
        return [
            Place(id, name, math.inf if tokens is None else tokens, capacity)
            for id, name, tokens, capacity in self._net.places()
        ]

    @property
    def transitions(self) -> list[Transition]:
        """The transitions, in the order in which they were given."""
        ids = [place[0] for place in self._net.places()]

        def named(arcs: _native._Arcs) -> dict[str, int]:
            return {ids[place]: weight for place, weight in arcs}

        return [
            Transition(id, name, named(pre), named(post), named(below), [ids[p] for p in resets])
            for id, name, pre, post, below, resets in self._net.transitions()
        ]

    def karp_miller(
        self,
        *,
        tree: Literal["pruned", "full", "graph", "symbolic"] | None = None,
        max_nodes: int | None = None,
        covering: bool = False,
        report_bounds: bool = False,
        certificate: bool = False,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
    ) -> Tree:
        """Boundedness, place bounds, dead transitions and the covering set, as `km-tree` does.

        With `tree`, that construction alone answers. `covering` lists the whole set, and
        `report_bounds` compares the tree with the bounds from Dickson's Lemma.
        """
        wanted = covering, report_bounds, certificate
        return Tree(self._net.tree(tree, max_nodes, wanted, (timeout, max_memory, threads)))

    def cover(
        self,
        *targets: str,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
    ) -> Answer:
        """Whether one of the targets, such as "p>=1, q>=2", can be covered. By default the file's.

        The verdict is "coverable", "uncoverable" or "unknown", and comes with its certificate.
        """
        return Answer(self._net.cover(list(targets), (timeout, max_memory, threads)), self._drawing)

    def reach(
        self,
        formula: str,
        *,
        certificate: bool = False,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
    ) -> Answer:
        """Whether a marking can be reached in which a formula holds, such as "deadlock".

        The verdict is "reachable", "unreachable" or "unknown".
        """
        wanted = False, False, certificate
        return Answer(
            self._net.reach(formula, False, wanted, (timeout, max_memory, threads)), self._drawing
        )

    def always(
        self,
        formula: str,
        *,
        certificate: bool = False,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
    ) -> Answer:
        """Whether a formula, such as "a + b <= 1", holds in every reachable marking.

        The verdict is "holds", "violated" or "unknown".
        """
        wanted = False, False, certificate
        return Answer(
            self._net.reach(formula, True, wanted, (timeout, max_memory, threads)), self._drawing
        )

    def soundness(
        self,
        *,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
    ) -> Soundness:
        """Whether this is a sound workflow net, and if not, the run that goes wrong."""
        return Soundness(self._net.soundness((timeout, max_memory, threads)), self._drawing)

    def properties(
        self,
        *,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
    ) -> Properties:
        """Boundedness, safety, deadlock, liveness, reversibility and the invariants."""
        return Properties(self._net.properties((timeout, max_memory, threads)), self._drawing)

    def fire(self, *transitions: str) -> Played:
        """Plays the transitions with these ids, up to the first that is not enabled."""
        indices = {t[0]: index for index, t in enumerate(self._net.transitions())}
        run = [_index(indices, "transition", id) for id in transitions]
        return Played(self._net.fire(run, (None, None, None)), self._drawing)

    def examine(
        self,
        examination: str,
        formulas: str | None = None,
        *,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
    ) -> Examination:
        """An examination of the Model Checking Contest, such as "StateSpace".

        `formulas` is the text of its XML file. Without it, "UpperBounds" asks about each place.
        """
        return Examination(self._net.examine(examination, formulas, (timeout, max_memory, threads)))

    def verify(
        self,
        certificate: str,
        *,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
    ) -> Verification:
        """Checks a certificate against this net, with no search."""
        return Verification(self._net.verify(certificate, (timeout, max_memory, threads)))

    def svg(self, marking: Mapping[str, float] | None = None) -> str:
        """The net's picture, in its initial marking or the given one."""
        return self._drawing(marking)

    @property
    def _drawing(self) -> Callable[[Mapping[str, float] | None], str]:
        """Draws the net as it is now, whatever is added later."""
        return partial(_picture, self._net)

    def _repr_svg_(self) -> str:
        return self.svg()

    def __repr__(self) -> str:
        places, transitions = len(self._net.places()), len(self._net.transitions())
        return f"<Net {self._name!r}: {places} places, {transitions} transitions>"
