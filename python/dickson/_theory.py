"""The lengths of controlled bad sequences, and what they bound."""

import math
from collections.abc import Iterable, Mapping

from . import _native
from ._results import Bound, Runs, Sequence
from ._values import digits, integer


def bound(
    type: str,
    control: str = "x+1",
    start: int = 1,
    *,
    r: int = 1,
    exact: bool = False,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
) -> Bound:
    """The bounds `lower` ≤ L ≤ `upper` on the length of r-bad sequences over a type such as "3x{2}".

    With `exact` it searches for L itself, which ends only in tiny cases.
    """
    if r < 1:
        raise ValueError("r must be at least 1")
    return Bound(
        _native.bound(type, control, digits(start), r, exact, (timeout, max_memory, threads))
    )


def evaluate(expression: str, control: str = "x+1") -> int:
    """The value of an expression such as "F_3(1)" or "A_3(4)". `control` is the one that G_k uses.

    Past 20,000 digits it raises OverflowError, with a proved bracket in the message.
    """
    exact, words = _native.evaluate(expression, control)
    if exact is None:
        raise OverflowError(f"{expression} is too large to write out: {words}")
    return integer(exact)


def check(
    sequence: Iterable[Iterable[float]] | str,
    control: str = "x+1",
    start: int | None = None,
    *,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
) -> Sequence:
    """The longest increasing chain of a sequence of tuples, and whether it is controlled.

    An entry may be `math.inf`. A string is read as a file for `dickson check`.
    """
    if not isinstance(sequence, str):
        entries = (",".join("omega" if n == math.inf else str(n) for n in row) for row in sequence)
        sequence = "\n".join(f"({row})" for row in entries)
    first = None if start is None else digits(start)
    return Sequence(_native.sequence(sequence, control, first, (timeout, max_memory, threads)))


def loop(
    program: str,
    input: Mapping[str, int] | None = None,
    *,
    timeout: float | None = None,
    max_memory: int | None = None,
    threads: int | None = None,
) -> Runs:
    """Explores every run of a loop program, given as text, and checks its ranking functions."""
    settings = [f"{name}={digits(value)}" for name, value in (input or {}).items()]
    return Runs(_native.program(program, settings, (timeout, max_memory, threads)))
