"""What every report shares: the templates, figures as images, and a safe way to the disk."""

import base64
import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from actinorm import __version__
from actinorm.core.errors import ActinormError
from actinorm.io.stored.write import REPORT_SUFFIXES, atomic_file, check_output
from actinorm.report import words
from actinorm.report.figures import style
from actinorm.report.figures.panels import Panel, panel_figure

# All narrower than the font that the figures are laid out in, so that no label outgrows its place.
_FONTS = "Helvetica, Arial, 'Liberation Sans', sans-serif"
_RASTER_DPI = 170


@dataclass(frozen=True, kw_only=True)
class Image:
    """`span` is its width in thirds of the page."""

    uri: str
    description: str
    width_px: int
    height_px: int
    span: int = 3


def image_of(figure: Figure, description: str, span: int = 3) -> Image:
    """As an image and not inline, an SVG can run nothing and shares no ids with the others."""
    text = io.StringIO()
    with style.house_style(), warnings.catch_warnings():
        # The browser draws the text, and has the glyphs that matplotlib's font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(text, format="svg", dpi=_RASTER_DPI, metadata=blank)
    svg = text.getvalue()
    svg = svg[svg.index("<svg") :].replace("'DejaVu Sans'", _FONTS)
    svg = re.sub(r' d="[^"]*"', lambda path: _compact(path[0]), svg)
    width_in, height_in = figure.get_size_inches()
    return Image(
        uri="data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode(),
        description=description,
        width_px=round(96 * width_in),
        height_px=round(96 * height_in),
        span=span,
    )


def _compact(path: str) -> str:
    """A hundredth of a point is finer than any printer."""
    return re.sub(r"(?<=\.\d\d)\d+", "", path).replace(" \n", " ")


def panel_image(panel: Panel) -> Image:
    figure = panel_figure(panel)
    with style.house_style():
        style.flatten_ticks(figure.axes[0])
    return image_of(figure, panel.description, panel.span)


def marker_image(series: int) -> Image:
    """A series' marker, for the key in the text."""
    with style.house_style():
        figure = Figure((0.14, 0.14), frameon=False)
        figure.add_artist(Line2D([0.5], [0.5], **style.marker_of(series)))
    return image_of(figure, f"Marker {series + 1}")


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("actinorm.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"sentence": words.message, "ordinal": words.ordinal}
    return environment


def check_destination(path: Path, recordings: Iterable[Path]) -> None:
    check_output(path, recordings, REPORT_SUFFIXES)
    # A reference does not remember its file, which may have any name; but it is always an archive.
    if path.is_file() and zipfile.is_zipfile(path):
        raise ActinormError(
            str(path), "the report would replace a reference or an archive", "choose another name"
        )


def write_page(template: str, path: Path, **content: Any) -> None:
    page = _templates().get_template(template).render(version=__version__, **content)
    with atomic_file(path) as file:
        # A file's name need not be valid Unicode.
        file.write(page.encode(errors="replace"))
