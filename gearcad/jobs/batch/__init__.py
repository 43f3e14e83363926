"""From a table of designs to a folder of files, on this machine or on a Dask cluster."""

import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gearcad.base.errors import DesignError
from gearcad.gears.formats import Options
from gearcad.jobs.batch.catalog import Catalog, open_catalog
from gearcad.jobs.batch.cluster import Cluster
from gearcad.jobs.batch.names import turns
from gearcad.jobs.batch.pool import Pool
from gearcad.jobs.batch.rows import Row, read_rows
from gearcad.jobs.batch.summary import Summary
from gearcad.jobs.batch.worker import Order, Outcome
from gearcad.jobs.build import DEFAULT_FORMATS, format_names

_MAX_TIME_LIMIT = 1_000_000


def batch(
    table: Path | str,
    out: Path | str = "out",
    *,
    formats: str | Iterable[str] = DEFAULT_FORMATS,
    schema: str = "AP214",
    timestamp: str = "",
    changes: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit: float = 300,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, Any]:
    """Build each row of a CSV or xlsx table that `out` does not hold yet, and write a summary.

    A row that fails raises nothing: the result has it among `rows`, and counts it in `failed`.
    `changes` overrides keys in every row, `time_limit` is in seconds a row, and `progress` is
    called with the rows done and their total.
    """
    table, out, options = Path(table), Path(out), Options(schema, timestamp)
    _check_options(workers, scheduler, time_limit)
    blank = Order("", {}, tuple(format_names(formats)), options, time_limit)
    rows = read_rows(table, changes or {})
    summary_path = out / f"{table.stem}.summary.csv"
    summary = Summary(rows, summary_path, progress)
    crew = Cluster(scheduler, workers) if scheduler else Pool(workers)
    # The crew is closed before the catalog, or workers would write on while that is cleared.
    with closing(crew), open_catalog(out) as catalog, closing(crew):
        catalog.claim([summary_path.name], "the summary")
        if table.resolve().parent == out.resolve():
            catalog.claim([table.resolve().name], "the table itself")
        summary.write(catalog.scratch)
        try:
            _Run(blank, catalog, summary).build(rows, crew)
        finally:
            summary.write(catalog.scratch)
    return summary.result()


def _check_options(workers: int | None, scheduler: str | None, time_limit: float) -> None:
    if workers is not None and (not isinstance(workers, int) or workers < 1):
        raise DesignError(f"workers = {workers!r} must be a whole number, 1 or more.")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise DesignError(f"scheduler = {scheduler!r} is no address. Write it as tcp://HOST:8786.")
    if not 0 < time_limit <= _MAX_TIME_LIMIT:
        raise DesignError(
            f"time_limit = {time_limit:g} must be above 0 and at most {_MAX_TIME_LIMIT} seconds."
        )


@dataclass(frozen=True)
class _Run:
    blank: Order
    """What the orders of all rows have in common."""
    catalog: Catalog
    summary: Summary

    def build(self, rows: Sequence[Row], crew: Pool | Cluster) -> None:
        sound = {row.name: row for row in rows if not row.fault}
        for row in (each for each in rows if each.fault):
            is_namesake = row.name in sound
            (self.summary.failed if is_namesake else self._fail)(row, row.fault)
        turn_of = dict(zip(sound, turns(list(sound)), strict=True))
        for turn in sorted(set(turn_of.values())):
            due = (row for row in sound.values() if turn_of[row.name] == turn)
            for order, outcome, folder in crew.run(self._orders(due), self.catalog.scratch):
                self._receive(sound[order.name], order, outcome, folder)
                shutil.rmtree(folder, ignore_errors=True)

    def _orders(self, rows: Iterable[Row]) -> Iterator[Order]:
        """Orders for the rows that are missing or changed. The others are settled on the way."""
        for row in rows:
            order = replace(self.blank, name=row.name, keys=row.keys)
            if not (record := self.catalog.current(order)):
                yield order
                continue
            try:
                self.catalog.claim(record.files, f"line {row.line}")
            except DesignError as error:
                self.summary.failed(row, str(error))
            else:
                self.summary.done(row, "unchanged", record)

    def _receive(self, row: Row, order: Order, outcome: Outcome, folder: Path) -> None:
        try:
            if outcome.fault:
                raise DesignError(outcome.fault)
            record = self.catalog.take(order, outcome, folder, f"line {row.line}")
        except DesignError as error:
            self._fail(row, str(error))
        else:
            self.summary.done(row, "built", record)

    def _fail(self, row: Row, message: str) -> None:
        if self.catalog.has_outdated(row.name):
            message += " The files of this name in the folder are from an earlier run."
        self.summary.failed(row, message)
