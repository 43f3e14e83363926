"""The error that bad input raises, and the wording that its messages share."""

import difflib
from collections.abc import Iterable
from typing import Any


class DesignError(ValueError):
    """Bad input. The message names the key, the cause and what would work."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them all."""
    choices = sorted(known)
    nearest = difflib.get_close_matches(word.lower(), choices, n=1)
    return f"Did you mean {nearest[0]}?" if nearest else f"Use one of: {', '.join(choices)}."


def shown(value: Any) -> str:
    """A value as a design file would have it, cut short if it is long."""
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 40 else f"{text[:37]}..."
