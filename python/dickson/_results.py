"""Results. Each has the keys of its command's JSON object as attributes."""

from __future__ import annotations

import html
from collections.abc import Callable
from typing import Any, Literal

from . import _values

Marking = dict[str, float]
"""Tokens by the id of a place: an integer, or `math.inf` for ω. Empty places are left out."""


class Result:
    """What is proved. What is not is None, or "unknown" in a verdict.

    `print` shows the command's text, and a notebook shows the picture with it.
    """

    status: Literal["complete", "incomplete"]
    limit: str | None = None
    """The limit that left it incomplete."""
    warnings: list[str]
    json: str
    """The object as the command prints it."""
    certificate: str | None
    """The evidence, for `verify` or the command's `--verify`."""

    def __init__(
        self,
        answer: tuple[str, str, str | None, str | None],
        draw: Callable[[Marking | None], str] | None = None,
    ) -> None:
        self.json, self._text, self._picture, self.certificate = answer
        self._draw = draw
        vars(self).update(_values.loads(self.json))

    def to_dict(self) -> dict[str, Any]:
        """The attributes that come from the JSON object."""
        return _values.loads(self.json)

    def svg(self) -> str | None:
        """The picture: a tree, a machine, or the net in the marking that the run ends in."""
        return self._draw(getattr(self, "marking", None)) if self._draw else self._picture

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_picture": self.svg(), "_draw": None}

    def __str__(self) -> str:
        return self._text.rstrip()

    def __repr__(self) -> str:
        headline = self._text.partition("\n")[0]
        return f"<{type(self).__name__}: {headline}>"

    def _repr_svg_(self) -> str | None:
        return self.svg()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>{self.svg() or ''}"


class Tree(Result):
    """The result of `Net.karp_miller`."""

    places: int
    transitions: int
    bounded: bool | None
    place_bounds: dict[str, float | None]
    dead_transitions: list[str] | None
    markings: int | None
    """The number of reachable markings, if it is finite and known."""
    pumps: list[dict[str, Any]]
    """Why places are unbounded: each has `places` and a `run`."""
    tree: dict[str, Any]
    covering_size: int | None
    covering: list[Marking] | None = None
    bounds: dict[str, Any] | None = None


class Answer(Result):
    """The result of `Net.cover`, `Net.reach` and `Net.always`."""

    verdict: str
    reason: str | None
    run: dict[str, Any] | None
    marking: Marking | None
    """Where the run ends."""


class Soundness(Result):
    """The result of `Net.soundness`."""

    sound: bool | None
    reason: str | None
    run: dict[str, Any] | None
    marking: Marking | None


class Properties(Result):
    """The result of `Net.properties`."""

    bounded: bool | None
    safe: bool | None
    deadlock: bool | None
    quasi_live: bool | None
    live: bool | None
    reversible: bool | None
    place_invariants: list[dict[str, int]] | None
    transition_invariants: list[dict[str, int]] | None


class Played(Result):
    """The result of `Net.fire`."""

    marking: Marking
    enabled: list[str]
    fired: list[str]
    blocked: dict[str, Any] | None


class Examination(Result):
    """The result of `Net.examine`."""

    examination: str
    formulas: list[dict[str, Any]]

    @property
    def values(self) -> dict[str, bool | float | None]:
        """The value of each formula, by its id."""
        return {formula["id"]: formula["value"] for formula in self.formulas}


class Verification(Result):
    """The result of `Net.verify` and `Machine.verify`."""

    valid: bool
    reason: str | None = None
    verdict: str | None = None


class Saturation(Result):
    """The result of `Machine.reach`."""

    rounds: int | None
    basis_size: int | None
    basis: list[dict[str, Any]] | None = None
    verdict: str | None = None
    run: dict[str, Any] | None = None
    bounds: dict[str, Any] | None = None


class Bound(Result):
    """The result of `bound`. A length that is too large to write is None, beside its bracket."""

    lower: int | None
    upper: int | None
    exact: int | None
    lower_bracket: dict[str, str] | None
    upper_bracket: dict[str, str] | None


class Sequence(Result):
    """The result of `check`."""

    length: int
    longest_chain: int | None
    controlled: bool | None
    least_start: int | None


class Runs(Result):
    """The result of `loop`."""

    longest_run: int | None
    terminates: bool | None
    bad: bool | None
