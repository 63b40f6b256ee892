"""A run's plots for the raw record."""

from collections.abc import Iterator
from dataclasses import replace

from gasrig.common.text import Text
from gasrig.logs.observed import RunLog
from gasrig.logs.trace import read_trace
from gasrig.model.corrections import amended_readings
from gasrig.model.record import Record
from gasrig.reports.chart import Frame, chart
from gasrig.reports.forms import in_unit
from gasrig.reports.panels import (
    BAND_COLOUR,
    BAND_LABEL,
    Panel,
    response_panels,
    run_panels,
    start_up_s,
    time_unit,
)
from gasrig.reports.parts import Key, Paragraph, Part, Plot, Section

_TRIALS_IN_A_ROW = 3


def run_plots(log: RunLog, record: Record) -> list[Part]:
    """Gives the raw record's plots of a run: its course, and each response."""
    return [*_course(log, record), *_responses(log, record)]


def _course(log: RunLog, record: Record) -> Iterator[Part]:
    panels = run_panels(log, read_trace(log.path, log.instrument), record.specification)
    duration_s = max(1, log.last.elapsed_ms / 1000)
    start_s = start_up_s(panels, duration_s)
    if panels:
        yield Section(Text("Course of the run", "运行曲线"))
        dots = Text("Dots are the readings, as logged.", "圆点为日志中记录的读数。")
        halves = Text("Left: the start. Right: the whole run. ", "左图为起始阶段，右图为全程。")
        yield Paragraph((halves if start_s else "", dots), leads=True)
    for panel in panels:
        frames = [Frame(panel, 3.2, time_unit(duration_s), duration_s)]
        if start_s:
            frames.insert(0, Frame(replace(panel, limits=None), 1, ("min", 60), start_s))
        yield _plot(panel, chart(frames, height_pt=92))


def _responses(log: RunLog, record: Record) -> Iterator[Part]:
    amended = amended_readings(record.corrections)
    items = list(response_panels(log, record.specification, amended))
    responses = [each for attempt in log.attempts.values() for each in attempt.responses]
    by_hand = any(each.presses_s is not None for each in responses)
    if items or by_hand:
        yield Section(Text("Response times", "响应时间曲线"))
    if by_hand:
        note = Text(
            "A response that the operator timed by key presses has no trace.",
            "由操作者按键计时的响应没有曲线。",
        )
        yield Paragraph(note)
    if items:
        note = Text(
            "The trials from left to right, each timed from when the gas was applied.",
            "自左至右为各次测量，时间自通入气体起计。",
        )
        yield Paragraph(note, leads=True)
    for trials in items:
        for start in range(0, len(trials), _TRIALS_IN_A_ROW):
            frames = [Frame(each) for each in trials[start : start + _TRIALS_IN_A_ROW]]
            yield replace(_plot(trials[0], chart(frames, height_pt=130)), leads=True)


def _plot(panel: Panel, svg: str) -> Plot:
    keys = [Key(curve.label, curve.colour, curve.shape) for curve in panel.curves]
    if panel.band:
        keys.append(Key(BAND_LABEL, BAND_COLOUR, "band"))
    return Plot(in_unit(panel.title, panel.unit), keys, svg)
