"""Starting a design from a template."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gearcad.base.errors import DesignError, suggestion
from gearcad.base.files import staged

# A wheel has the templates inside the package; a checkout has them beside it.
_PACKAGE = Path(__file__).parent.parent
_FOLDER = (_PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent) / "templates"


def templates() -> dict[str, str]:
    """Each template's name, and the comment on its first line."""
    return {
        path.stem: path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
        for path in sorted(_FOLDER.glob("*.toml"))
    }


def new(template: str, out: Path | str = ".", changes: Mapping[str, Any] | None = None) -> Path:
    """Copy a template into a folder. With `changes`, the copy has those keys and no comments."""
    name, known = template.lower().removesuffix(".toml"), templates()
    if name not in known:
        raise DesignError(f"There is no template {template!r}. {suggestion(name, known)}")
    target = Path(out, f"{name}.toml")
    if target.exists():
        raise DesignError(f"{target} exists already. Move it, or choose a folder with --out.")
    text = (_FOLDER / target.name).read_text(encoding="utf-8")
    if changes:
        import tomli_w

        from gearcad.gears.keys import merged
        from gearcad.gears.loading import from_keys, nested

        keys = merged(tomllib.loads(text), nested(changes.items()))
        from_keys(keys)
        text = tomli_w.dumps(keys)
    with staged(out) as staging:
        staging.path(target.name).write_text(text, encoding="utf-8")
    return target
