"""Writing files whole or not at all."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from gearcad.base.errors import DesignError

STAGING_PREFIX = ".gearcad-"


class Staging:
    """Files under way. They reach their folder together, once all are written."""

    def __init__(self, folder: Path, scratch: Path) -> None:
        self._folder = folder
        self._scratch = scratch
        self.files: list[Path] = []
        """Where the files will be."""

    def path(self, name: str) -> Path:
        """Where to write the file that is to have this name."""
        target = self._folder / name
        if target.is_dir():
            raise DesignError(f"{target} is a folder. Move it, or write somewhere else.")
        if target not in self.files:
            self.files.append(target)
        return self._scratch / name


@contextmanager
def staged(folder: Path | str) -> Iterator[Staging]:
    """Files written in this block replace those in `folder` only if the block succeeds."""
    folder = Path(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=STAGING_PREFIX, dir=folder) as scratch:
            staging = Staging(folder, Path(scratch))
            yield staging
            for target in staging.files:
                Path(scratch, target.name).replace(target)
    except OSError as error:
        cause = "it is a file, not a folder" if folder.is_file() else error.strerror or error
        raise DesignError(f"Cannot write to {folder}: {cause}. Choose another place.") from error


def to_json(result: dict[str, Any]) -> str:
    """Strict JSON: a NaN is a fault of ours, and must not reach a file."""
    return json.dumps(result, indent=2, allow_nan=False)
