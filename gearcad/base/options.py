"""Checking the options of a command: numbers in a range, and words from a list."""

from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from gearcad.base.errors import DesignError, shown, suggestion


def within(key: str, value: Any, low: float, high: float, unit: str = "") -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        limits = f"{low:g} to {high:g} {unit}".strip()
        raise DesignError(f"{key} = {shown(value)} must be a number from {limits}.")
    return float(value)


def counted(key: str, value: Any, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise DesignError(f"{key} = {shown(value)} must be a whole number from {low} to {high}.")
    return int(value)


def choice(
    key: str,
    word: str,
    known: Iterable[str],
    aliases: Mapping[str, str] | None = None,
    advice: str = "",
) -> str:
    """The known word that is meant. Case, a leading dot and hyphens make no difference."""
    names = list(known)
    meanings = {_plain(name): name for name in names}
    meanings |= {alias: name for alias, name in (aliases or {}).items() if name in names}
    if _plain(word) not in meanings:
        hint = f"{suggestion(_plain(word), names)} {advice}".strip()
        raise DesignError(f"{key} = {shown(word)} is not known. {hint}")
    return meanings[_plain(word)]


def choices(
    key: str,
    given: str | Iterable[str],
    known: Iterable[str],
    aliases: Mapping[str, str] | None = None,
) -> list[str]:
    """One or more known words, each once, from a list or from text with commas."""
    names = list(known)
    words = [
        word for word in (given.split(",") if isinstance(given, str) else given) if _plain(word)
    ]
    if not words:
        raise DesignError(f"{key} is empty. Name one or more of {', '.join(names)}.")
    return list(dict.fromkeys(choice(key, word, names, aliases) for word in words))


def _plain(word: str) -> str:
    return str(word).strip().lower().lstrip(".").replace("-", "_")
