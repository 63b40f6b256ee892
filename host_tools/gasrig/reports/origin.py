"""Where a record's data came from: the files and their hash, and the annex on the run."""

from collections.abc import Iterator
from importlib.metadata import version

from gasrig.common.text import Text
from gasrig.model.run_info import RunInfo
from gasrig.reports.calibration import Calibration
from gasrig.reports.forms import Box, details_table, in_pairs
from gasrig.reports.parts import Paragraph, Part
from gasrig.reports.run_plots import run_plots

_OUTCOMES = {
    "finished": Text("finished", "正常完成"),
    "stopped": Text("stopped by the operator", "被操作者停止"),
    "timed_out": Text("timed out", "等待超时"),
    "tripped": Text("ended by a safety trip", "安全保护动作"),
    "failed": Text("ended by a fault", "因故障中止"),
    "unfinished": Text("unfinished", "未完成"),
}
_BY_HAND = Text("none: worked by hand", "无（手动操作）")
_EXPORTED = Text("a sheet exported from a run's record", "由运行的原始记录导出的表格")
_FILES_HASH = Text("Hash of all files", "全部文件哈希值")
_WHAT_A_HASH_PROVES = Text(
    "The hash of all files is a SHA-256 over the log, the additions and the amendments. It shows"
    " whether any has changed since this record was printed. It has no key, so it does not prove"
    " who wrote them, or that they were not rewritten before then.",
    "全部文件哈希值是对日志、补充信息和更改记录计算的SHA-256值，可用于核对这些文件在本记录打印之后"
    "是否被改动。该值不含密钥，不能证明文件出自何人，也不能证明文件在此之前未被重写。",
)
_TIMES = Text(
    "The small figures by a reading are the time of day at which it was taken or, after a +,"
    " the time since the start.",
    "读数旁的小字为读取时刻；带“+”的为自运行开始起经过的时间。",
)


def origin(calibration: Calibration) -> list[tuple[Text, Text | str]]:
    """Where the data came from, and what computed the results."""
    software = Text("Software", "软件版本"), f"gasrig {version('gasrig')}"
    run = calibration.record.run
    if run is None:
        data = (
            _EXPORTED if calibration.record.from_run else Text("a readings sheet", "测量数据表格")
        )
        return [(Text("Data", "数据来源"), data), software]
    return [*_run_facts(run), software, (_FILES_HASH, run.files_hash)]


def _run_facts(run: RunInfo) -> Iterator[tuple[Text, Text | str]]:
    hours, minutes = divmod(round(run.duration_s / 60), 60)
    started = run.started and f"{run.started:%Y-%m-%d %H:%M:%S}"
    yield Text("Log's hash", "日志哈希值"), run.log_hash
    yield Text("Board", "控制板"), _BY_HAND if run.by_hand else run.board
    if run.instrument:
        yield Text("Position in the run", "仪器工位"), str(run.instrument)
    yield Text("Started", "开始时间"), started or Text("the clock was not set", "时钟未设置")
    yield Text("Duration", "运行时长"), f"{hours} h {minutes} min"
    yield Text("Outcome", "运行结果"), _OUTCOMES.get(run.outcome, run.outcome)
    yield Text("Firmware", "固件版本"), run.firmware_version


def run_annex(calibration: Calibration) -> Iterator[Part]:
    if calibration.log is None:
        return
    facts: list[Box] = [*origin(calibration)]
    yield details_table([*in_pairs(facts[:-1]), facts[-1:]])
    yield Paragraph(_WHAT_A_HASH_PROVES)
    yield Paragraph(_TIMES)
    yield from run_plots(calibration.log, calibration.record)
