"""Draws the README's gallery from the templates: `python docs/gallery.py`."""

from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

import gearcad

ROOT = Path(__file__).parent.parent
TILE = 400, 300
SHOWN = [
    ["helical-pair", "webbed-wheel", "hypoid-8-43"],
    ["planetary", "cycloid-drive", "coupling"],
    ["convex-concave", "herringbone", "rack-and-pinion"],
]

gallery = Image.new("RGB", (TILE[0] * len(SHOWN[0]), (TILE[1] + 24) * len(SHOWN)), "white")
for row, names in enumerate(SHOWN):
    for column, name in enumerate(names):
        x, y = column * TILE[0], row * (TILE[1] + 24)
        design = gearcad.load(ROOT / "templates" / f"{name}.toml")
        gallery.paste(
            design.picture(TILE, elevation=-135 if design.kind == "hypoid" else 40), (x, y)
        )
        place, font = (x + TILE[0] / 2, y + TILE[1] + 6), ImageFont.load_default(17)
        ImageDraw.Draw(gallery).text(place, name, fill="#444", font=font, anchor="mm")
gallery.quantize(256, dither=Image.Dither.NONE).save(
    ROOT / "docs/images/gallery.png", optimize=True
)
