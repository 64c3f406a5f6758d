"""Redraws docs/pictures from what the tutorials make. It needs chromium, pdflatex and pdftoppm."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageOps
from tutorials import DOCS, run, run_all

FIGURES = {
    "record": "hydrorun-examples/figures/hydrograph.png",
    "heatmap": "hydrorun-examples/thesis/*/plots/heatmap.png",
    "latex": "hydrorun-examples/table.png",
    "restyled": "hydrorun-examples/hydrograph.png",
    "audit": "hydrorun-examples/audit/*/plots/audit.png",
}
PAGES = {
    "run-page": ("forecast-example/gauges/*/report.html", 960, 690),
    "bulletin": ("forecast-example/bulletin.html", 620, 1025),
}
"""Each with the width and height of the window."""
FORECAST = """
import hydrorun
hydrorun.forecast("gauges", "data", at="1988-03-17").outlooks[0].plot("forecast.png")
"""
_WIDEST = 1000
_MARGIN = 12
_OFFLINE = ("--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic")


def screenshot(page: Path, width: int, height: int, folder: Path) -> Path:
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    options = [
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        "--hide-scrollbars",
        *_OFFLINE,
        *["--no-sandbox"] * is_root,
    ]
    options += [f"--user-data-dir={folder / 'browser'}", f"--window-size={width},{height}", "--screenshot=page.png"]
    run(["chromium", *options, page.as_uri()], folder)
    return folder / "page.png"


def keep(source: Path, name: str) -> None:
    """Without its empty edges, and small enough to be kept in git."""
    with Image.open(source) as opened:
        image = opened.convert("RGB")
    image = ImageOps.expand(image.crop(ImageOps.invert(image).getbbox()), _MARGIN, "white")
    image.thumbnail((_WIDEST, 2 * _WIDEST), Image.Resampling.LANCZOS)
    image.quantize(256, Image.Quantize.FASTOCTREE).save(DOCS / "pictures" / f"{name}.png", optimize=True)


def main() -> None:
    if missing := [program for program in ("chromium", "pdflatex", "pdftoppm") if not shutil.which(program)]:
        sys.exit(f"Install {' and '.join(missing)} first.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run_all(folder)
        first_table = ["pdftoppm", "-png", "-singlefile", "-r", "140", "-H", "470", "tables.pdf", "table"]
        run(first_table, folder / "hydrorun-examples")
        run(["python", "-c", FORECAST], folder / "forecast-example")
        keep(folder / "forecast-example" / "forecast.png", "forecast")
        for picture, pattern in FIGURES.items():
            keep(next(folder.glob(pattern)), picture)
        for picture, (pattern, width, height) in PAGES.items():
            keep(screenshot(next(folder.glob(pattern)), width, height, folder), picture)


if __name__ == "__main__":
    main()
