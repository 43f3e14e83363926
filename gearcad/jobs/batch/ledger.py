"""What earlier runs built in a folder, and the lock that keeps a second run out of it."""

import json
import sqlite3
from dataclasses import asdict, dataclass
from pathlib import Path

from gearcad.base.errors import DesignError

LEDGER_NAME = ".batch-ledger"


@dataclass(frozen=True)
class Record:
    """A row as it was last built."""

    design: str
    """A digest of all that decides what the files hold."""
    formats: list[str]
    files: dict[str, str]
    """The digest of each file, by name."""
    warnings: list[str]
    deviation_um: float | None
    seconds: float | None


class Ledger:
    """SQLite gives entries that are whole after a kill, and a lock that ends with its process."""

    def __init__(self, folder: Path) -> None:
        path = folder / LEDGER_NAME
        try:
            self._database = _opened(path)
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise DesignError(
                f"Another batch is writing to {folder}. Wait for it, or choose another folder."
            ) from None
        except sqlite3.DatabaseError:
            # It is damaged. Without it every row is built again, and nothing is lost.
            path.unlink()
            self._database = _opened(path)

    def get(self, name: str) -> Record | None:
        found = self._database.execute("SELECT record FROM rows WHERE name = ?", [name]).fetchone()
        try:
            return Record(**json.loads(found[0])) if found else None
        except (ValueError, TypeError):
            return None

    def put(self, name: str, record: Record) -> None:
        self._database.execute(
            "REPLACE INTO rows VALUES (?, ?)", [name, json.dumps(asdict(record))]
        )

    def close(self) -> None:
        self._database.close()


def _opened(path: Path) -> sqlite3.Connection:
    database = sqlite3.connect(path.absolute(), timeout=0, isolation_level=None)
    try:
        database.executescript(
            """
            PRAGMA locking_mode = EXCLUSIVE;
            PRAGMA synchronous = OFF;
            BEGIN EXCLUSIVE;
            CREATE TABLE IF NOT EXISTS rows (name TEXT PRIMARY KEY, record TEXT);
            COMMIT;
            """
        )
        if database.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise sqlite3.DatabaseError
    except BaseException:
        database.close()
        raise
    return database
