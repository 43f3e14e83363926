"""The look that the pictures of `plot` share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gearcad.base.arrays import Points

INK, ACCENT, LINE = "#22303c", "#d1392e", "#2f6fae"
FILLS = ("#b9d3ea", "#ecd9b0", "#c3e0c0", "#dcc7e3")
PANEL = 4.8
"""In inches."""
_DPI = 130


@contextmanager
def style() -> Iterator[None]:
    """Matplotlib's defaults, whatever the user's are. A name is never taken for a formula."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(
            {"text.parse_math": False, "svg.hashsalt": "gearcad", "font.size": 9}
        )
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def titled(name: str, subject: str, width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), dpi=_DPI, layout="constrained")
    name = "".join(each if each.isprintable() else " " for each in name)
    figure.suptitle(f"{name}: {subject}", fontweight="bold")
    return figure


def square(axes: Axes, center: Points, size: float, named: bool = True) -> None:
    """Show a square of a plane, to scale. `named`, its axes are the part's own."""
    (x, y), half = center, size / 2
    axes.set(xlim=(x - half, x + half), ylim=(y - half, y + half), aspect="equal")
    axes.set(xlabel="x, mm" if named else "mm", ylabel="y, mm" if named else "mm")


def legend(figure: Figure, axes: Axes) -> None:
    """Below the picture, with each label once."""
    handles, labels = axes.get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=5, frameon=False)


def save(figure: Figure, path: Path) -> None:
    """With no date in it, so that the same design gives the same file."""
    figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
    # Laying the figure out takes as long as drawing it, and once is enough.
    figure.set_layout_engine("none")
