"""Petri nets and counter automata: coverability, reachability, soundness and length bounds.

>>> import dickson
>>> net = dickson.Net.parse("vars x rules true -> x' = x + 1; init x = 0")
>>> net.karp_miller().place_bounds
{'x': inf}
"""

from ._errors import Error, InputError, LimitError
from ._machine import Machine
from ._native import VERSION as __version__
from ._net import Net, Place, Transition
from ._results import (
    Answer,
    Bound,
    Examination,
    Played,
    Properties,
    Result,
    Runs,
    Saturation,
    Sequence,
    Soundness,
    Tree,
    Verification,
)
from ._theory import bound, check, evaluate, loop

__all__ = [
    "Answer",
    "Bound",
    "Error",
    "Examination",
    "InputError",
    "LimitError",
    "Machine",
    "Net",
    "Place",
    "Played",
    "Properties",
    "Result",
    "Runs",
    "Saturation",
    "Sequence",
    "Soundness",
    "Transition",
    "Tree",
    "Verification",
    "__version__",
    "bound",
    "check",
    "evaluate",
    "loop",
]
