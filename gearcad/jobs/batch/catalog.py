"""The output folder: which rows it holds already, and taking in those that are built."""

import hashlib
import json
import shutil
import sqlite3
import tempfile
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

from gearcad.base.errors import DesignError
from gearcad.base.files import STAGING_PREFIX
from gearcad.jobs.batch.ledger import Ledger, Record
from gearcad.jobs.batch.names import folded
from gearcad.jobs.batch.worker import VERSION, Order, Outcome

_SCRATCH_PREFIX = f"{STAGING_PREFIX}batch-"


class Catalog:
    """Only this class, in the process that the user started, puts a row's files in the folder."""

    def __init__(self, folder: Path, ledger: Ledger, scratch: Path) -> None:
        self.folder = folder
        self.scratch = scratch
        """For files under way: on the same disk, so that moving one in is a single step."""
        self._ledger = ledger
        self._owners: dict[str, str] = {}

    def claim(self, files: Collection[str], owner: str) -> None:
        """Reserve file names for the rest of the run, all or none."""
        for name in files:
            if other := self._owners.get(folded(name)):
                raise DesignError(f"name clashes with {other}: both need {name}. Choose another.")
        self._owners.update(dict.fromkeys(map(folded, files), owner))

    def current(self, order: Order) -> Record | None:
        """The row's record, if the folder has all that the order asks for, byte for byte."""
        record = self._ledger.get(order.name)
        fits = record and record.design == self._digest(order)
        if record and fits and set(order.formats) <= set(record.formats):
            return record if self._untouched(record) == record.files else None
        return None

    def has_outdated(self, name: str) -> bool:
        """Whether files of a row that has now failed are left from an earlier run."""
        record = self._ledger.get(name)
        return bool(record and self._untouched(record))

    def take(self, order: Order, outcome: Outcome, source: Path, owner: str) -> Record:
        """Move a built row's files in. Those of its earlier design go first: the two never mix."""
        for name in outcome.files:
            if (self.folder / name).is_dir():
                raise DesignError(f"{self.folder / name} is a folder. Move it, or rename the row.")
        record = Record(
            design=self._digest(order),
            formats=list(order.formats),
            files={name: _file_digest(source / name) for name in outcome.files},
            warnings=outcome.warnings,
            deviation_um=outcome.deviation_um,
            seconds=outcome.seconds,
        )
        self.claim(outcome.files, owner)
        try:
            if earlier := self._ledger.get(order.name):
                record = self._succeed(earlier, record)
            # With the record first, a kill leaves no file that a later run does not know.
            self._ledger.put(order.name, record)
            for name in outcome.files:
                (source / name).replace(self.folder / name)
        except OSError as error:
            raise DesignError(
                f"Cannot replace its files: {error.strerror}. Is one open in another program?"
            ) from None
        return record

    def _succeed(self, earlier: Record, record: Record) -> Record:
        """Keep the earlier files if they are other formats of the same design; else remove them."""
        left = self._untouched(earlier)
        ours = {name for name in left if name in record.files or folded(name) not in self._owners}
        if earlier.design != record.design:
            for name in ours:
                (self.folder / name).unlink()
            return record
        formats = earlier.formats if ours == earlier.files.keys() else []
        return replace(
            record,
            formats=list(dict.fromkeys([*formats, *record.formats])),
            files={**{name: left[name] for name in left if name in ours}, **record.files},
        )

    def _untouched(self, record: Record) -> dict[str, str]:
        """The record's files that are still as they were written."""
        return {
            name: digest
            for name, digest in record.files.items()
            if Path(name).name == name and _file_digest(self.folder / name) == digest
        }

    def _digest(self, order: Order) -> str:
        design = [VERSION, order.keys, order.options.schema.upper(), order.options.timestamp]
        return hashlib.sha256(json.dumps(design, sort_keys=True, default=str).encode()).hexdigest()


@contextmanager
def open_catalog(folder: Path) -> Iterator[Catalog]:
    """Lock the folder, and clear away what a killed run left under way."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with closing(Ledger(folder)) as ledger:
            for stale in folder.glob(f"{_SCRATCH_PREFIX}*"):
                shutil.rmtree(stale, ignore_errors=True)
            with tempfile.TemporaryDirectory(
                prefix=_SCRATCH_PREFIX, dir=folder, ignore_cleanup_errors=True
            ) as scratch:
                yield Catalog(folder, ledger, Path(scratch))
    except (OSError, sqlite3.Error) as error:
        cause = "it is a file, not a folder" if folder.is_file() else getattr(error, "strerror", "")
        raise DesignError(
            f"Cannot write to {folder}: {cause or error}. Choose another place."
        ) from error


def _file_digest(path: Path) -> str:
    """Empty for a file that cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""
