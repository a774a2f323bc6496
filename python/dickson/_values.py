"""From the commands' JSON to Python's numbers."""

import json
import math
from decimal import Decimal
from typing import Any

# Under these keys a string is a number. Elsewhere "omega" or "12" may be an id.
_NUMBERS = frozenset(
    """counters covering covering_size exact initial input least_start lower marking markings norm
    place_bounds place_intervals place_invariant_values place_invariants repeat sequence start
    transition_invariants upper value values violation""".split()
)


def integer(digits: str) -> int:
    """`int`, without its limit of 4,300 digits."""
    return int(Decimal(digits))


def digits(number: int) -> str:
    """`str`, without that limit."""
    return str(Decimal(number))


def loads(text: str) -> dict[str, Any]:
    """A command's object, with `math.inf` for ω and integers for decimal strings."""
    fields: dict[str, Any] = _converted(json.loads(text), False)
    return fields


def _converted(value: Any, is_number: bool) -> Any:
    if isinstance(value, dict):
        return {key: _converted(item, is_number or key in _NUMBERS) for key, item in value.items()}
    if isinstance(value, list):
        return [_converted(item, is_number) for item in value]
    if is_number and isinstance(value, str):
        if value == "omega":
            return math.inf
        if value.removeprefix("-").isdecimal():
            return integer(value)
    return value
