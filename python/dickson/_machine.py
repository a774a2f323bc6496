"""Incrementing counter automata."""

from __future__ import annotations

from os import PathLike
from typing import Literal

from . import _native
from ._results import Saturation, Verification


class Machine:
    """A counter machine whose counters may grow spuriously. Its searches are limited as a `Net`'s."""

    def __init__(self, text: str) -> None:
        """Reads the text of an `.ica` file."""
        self._machine = _native.Machine.parse(text)

    @classmethod
    def read(cls, path: str | PathLike[str]) -> Machine:
        """Reads an `.ica` file."""
        machine = cls.__new__(cls)
        machine._machine = _native.Machine.read(path)
        return machine

    @property
    def counters(self) -> list[str]:
        """The names of the counters."""
        return self._machine.counters()

    @property
    def states(self) -> list[str]:
        """The names of the states."""
        return self._machine.states()

    def reach(
        self,
        target: str | None = None,
        *,
        errors: Literal["after", "around"] = "after",
        basis: bool = False,
        report_bounds: bool = False,
        certificate: bool = False,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
    ) -> Saturation:
        """Whether a target such as "q x<=2 y=0", or a final state, is reachable, as `ica-reach` does.

        `basis` lists the minimal reachable configurations.
        """
        if errors not in ("after", "around"):
            raise ValueError('errors must be "after" or "around"')
        wanted = basis, report_bounds, certificate
        return Saturation(
            self._machine.reach(target, errors == "around", wanted, (timeout, max_memory, threads))
        )

    def verify(
        self,
        certificate: str,
        *,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
    ) -> Verification:
        """Checks a certificate against this machine, with no search."""
        return Verification(self._machine.verify(certificate, (timeout, max_memory, threads)))

    def __repr__(self) -> str:
        return f"<Machine: {len(self.states)} states, {len(self.counters)} counters>"
