"""The error that bad input raises, and the wording that its messages share."""

import difflib
from collections.abc import Iterable


class DesignError(ValueError):
    """Bad input. The message names the key, the cause and what would work."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or lists them all."""
    choices = sorted(known)
    nearest = difflib.get_close_matches(word.lower(), choices, n=1)
    return f"Did you mean {nearest[0]}?" if nearest else f"Use one of: {', '.join(choices)}."
