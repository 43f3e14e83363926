"""Names that make sound file names on any system, and rows that want the same file."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from gearcad.base.errors import DesignError, shown

MAX_NAME_BYTES = 200
"""File systems allow 255, and the part and the suffix are still to come."""

_FORBIDDEN = '/\\:*?"<>|\ufffd'
_INVISIBLE = ("Cc", "Cf", "Cs", "Zl", "Zp")
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.I)


def check_name(name: str) -> None:
    """Refuse a name that is no plain file name on Linux, macOS or Windows."""
    if not name:
        raise DesignError("name is empty. Give the row a name for its files.")
    bad = [each for each in name if each in _FORBIDDEN or unicodedata.category(each) in _INVISIBLE]
    if bad:
        cause = f"has {bad[0]!r} in it, which a file name cannot have. Take it out"
    elif name.startswith("."):
        cause = "starts with a dot, which would hide its files. Take it out"
    elif _DEVICE.fullmatch(name):
        cause = "is the name of a device on Windows. Choose another"
    elif (size := len(name.encode())) > MAX_NAME_BYTES:
        cause = f"is {size} bytes long. Shorten it to {MAX_NAME_BYTES} or less"
    else:
        return
    raise DesignError(f"name = {shown(name)} {cause}.")


def folded(name: str) -> str:
    """The same for any two names that some file system takes for one."""
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).upper().casefold())


def turns(names: Sequence[str]) -> list[int]:
    """For each name a number, from 0, above those of all earlier names whose files it may share.

    Whether `a` writes `a-pinion.step` is known only once it is built. A later `a-pinion` waits for
    that, so the earlier row gets the file however fast the workers are.
    """
    exact: dict[str, int] = {}
    extended: dict[str, int] = {}
    result = []
    for name in map(folded, names):
        stems = list(_stems(name))
        turn = 1 + max([extended.get(name, -1), *(exact.get(stem, -1) for stem in stems)])
        exact[name] = turn
        for stem in stems:
            extended[stem] = max(turn, extended.get(stem, -1))
        result.append(turn)
    return result


def _stems(name: str) -> Iterator[str]:
    """The shorter names of which this one could name a part or a format."""
    return (name[: mark.start()] for mark in re.finditer(r"[-.]", name))
