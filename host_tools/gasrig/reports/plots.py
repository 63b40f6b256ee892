"""One picture of a whole run, for `gasrig simulate --plot`."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager

from gasrig.common.files import write_file
from gasrig.common.text import Language, Text
from gasrig.logs.run_log import read_log
from gasrig.logs.trace import read_trace
from gasrig.model.specification import Catalogue
from gasrig.reports.panels import (
    BAND_COLOUR,
    BAND_LABEL,
    Panel,
    dot_size_pt,
    run_panels,
    start_up_s,
    time_unit,
)


@contextmanager
def _house_style() -> Iterator[None]:
    """The same picture, whatever the user's own matplotlib settings say."""
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(
            {
                "font.size": 9,
                "axes.linewidth": 0.6,
                "axes.formatter.useoffset": False,
                "grid.color": "#d6d6d6",
                "grid.linewidth": 0.5,
                "svg.hashsalt": "gasrig",
            }
        )
        yield


def _draw(
    axes: Axes,
    panel: Panel,
    unit_s: int = 1,
    until_s: float | None = None,
    language: Language = "en",
) -> None:
    if panel.band:
        axes.axhspan(
            *panel.band, color=BAND_COLOUR, linewidth=0, zorder=0, label=BAND_LABEL.say(language)
        )
    for curve in panel.curves:
        shown = [
            n for n, time_s in enumerate(curve.times_s) if until_s is None or time_s <= until_s
        ]
        axes.plot(
            [curve.times_s[n] / unit_s for n in shown],
            [curve.values[n] for n in shown],
            {"line": "-", "dashes": "--", "dots": "o"}[curve.shape],
            color=curve.colour,
            linewidth=0.7,
            markersize=dot_size_pt(curve),
            markeredgewidth=0,
            zorder=3 if curve.shape == "dots" else 2,
            label=curve.label.say(language),
        )
    if panel.limits:
        axes.set_ylim(*panel.limits)
    if until_s:
        axes.set_xlim(0, until_s / unit_s)
    axes.set_axisbelow(True)
    axes.grid()


def _draw_row(
    row: Sequence[Axes],
    panel: Panel,
    duration_s: float,
    start_s: float | None,
    language: Language = "en",
) -> None:
    """The whole run on the last axes and, with `start_s`, its start at full range on the first."""
    _draw(row[-1], panel, time_unit(duration_s)[1], duration_s, language)
    if start_s:
        _draw(row[0], replace(panel, limits=None), 60, start_s)


@cache
def _chinese_font() -> str:
    from pylopdf_fonts_zh_cn import sans_path

    fontManager.addfont(sans_path())
    return FontProperties(fname=sans_path()).get_name()


def plot_run(log_path: Path, out: Path, catalogue: Catalogue, language: Language = "en") -> None:
    """Draws a run's log as a picture in the file `out`."""
    log = read_log(log_path)
    panels = run_panels(log, read_trace(log_path), catalogue.get(log.spec))
    duration_s = max(1, log.last.elapsed_ms / 1000)
    start_s = start_up_s(panels, duration_s)
    ratios = [1, 3.2] if start_s else [1]
    unit = time_unit(duration_s)[0]
    with _house_style():
        if language == "zh":
            matplotlib.rcParams["font.family"] = [_chinese_font(), "DejaVu Sans"]
        weight = "normal" if language == "zh" else "bold"  # the Chinese font has no bold
        figure = Figure(figsize=(10, 0.7 + 1.7 * len(panels)), layout="constrained")
        grid = figure.subplots(
            max(1, len(panels)), len(ratios), sharex="col", squeeze=False, width_ratios=ratios
        )
        for row, panel in zip(grid, panels, strict=False):
            _draw_row(row, panel, duration_s, start_s, language)
            title = Text(", ", "，").join([panel.title, panel.unit])
            row[0].set_title(title.say(language), loc="left", size=10, weight=weight)
            if len(panel.curves) > 1 or panel.band:
                corner = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
                row[-1].legend(ncols=4, frameon=False, markerscale=1.6, **corner)
        grid[-1][0].set_xlabel(Text("The start, min", "起始阶段，min").say(language))
        grid[-1][-1].set_xlabel(Text(f"The whole run, {unit}", f"全程，{unit}").say(language))
        simulated = Text(" (simulated)", "（模拟数据）").say(language) if log.simulated else ""
        figure.suptitle(log.spec + simulated, size=12)
        picture = io.BytesIO()
        figure.savefig(picture, format=out.suffix[1:].lower(), dpi=110)
    write_file(out, picture.getvalue())
