"""`gasrig probe`."""

import json
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.language import flagged
from gasrig.cli.options import PortOption
from gasrig.cli.terminal import aligned, show
from gasrig.common.spelling import halfwidth, printable
from gasrig.common.text import Text, located

if TYPE_CHECKING:
    from gasrig.workflows.probe import Tried

_SHOWN_BYTES = 32
_NAMES = {2: "<STX>", 3: "<ETX>", 6: "<ACK>", 9: "\\t", 10: "\\n", 13: "\\r", 21: "<NAK>"}


@described(
    Text(
        "Try a job's wired sources, and show the bytes and the value or the fault.",
        "试读任务中的各数据源，显示收发的字节，以及示值或故障原因。",
    )
)
def probe(
    job: Annotated[
        Path,
        typer.Argument(metavar="JOB"),
        Text("A job file. Only its sources need be filled in.", "任务文件，只需填好数据源部分。"),
    ],
    seconds: Annotated[
        float | None,
        typer.Option("--seconds", metavar="N"),
        Text(
            "How long to read. [default: 5, or until a slow source has sent]",
            "试读时间，单位为秒。[默认：5 s；上报较慢的仪器则等到其上报]",
        ),
    ] = None,
    displayed: Annotated[
        list[str] | None,
        typer.Option("--displayed", metavar="[NAME=]VALUE"),
        Text(
            "The value on the instrument's display. The settings that would read it are listed.",
            "仪器当前显示的示值。据此列出能读出该示值的设置。",
        ),
    ] = None,
    keep: Annotated[
        Path | None,
        typer.Option("--keep", metavar="FILE"),
        Text(
            "Add the settings that agree with the display to this .toml file, by model.",
            "把与示值一致的设置按任务中的型号保存到该 .toml 文件。",
        ),
    ] = None,
    port: PortOption = None,
    as_json: Annotated[
        bool, typer.Option("--json"), Text("Print the result as JSON.", "以 JSON 输出结果。")
    ] = False,
) -> None:
    from gasrig.workflows.probe import keep_settings, probe_job

    shown: dict[str, object] = {}

    def show_changes(sources: Mapping[str, "Tried"]) -> None:
        for name, tried in sources.items():
            if shown.get(name) != (now := _reading(tried)) and (tried.values or tried.glitches):
                shown[name] = now
                show(located(printable(name), now))

    live = sys.stdout.isatty() and not as_json
    pairs = (halfwidth(each).rpartition("=") for each in displayed or ())
    values = {name.strip(): value for name, _, value in pairs}
    sources = probe_job(job, port, seconds, show_changes if live else None, values)
    _show_all(sources, as_json)
    if keep:
        keep_settings(job, sources, keep)


def _show_all(sources: Mapping[str, "Tried"], as_json: bool) -> None:
    if as_json:
        fields = {name: tried.to_dict(flagged("en")) for name, tried in sources.items()}
        print(json.dumps({"sources": fields}, indent=2))
        return
    for name, tried in sources.items():
        way = [tried.step["via"], tried.framing, tried.step.get("port")]
        show(printable(f"{name}  [{' '.join(filter(None, way))}]"), *aligned(list(_rows(tried))))


def _reading(tried: "Tried") -> Text:
    return tried.fault or Text.of(f"{tried.value} {tried.unit or ''}".strip())


def _rows(tried: "Tried") -> Iterator[tuple[Text | str, Text | str]]:
    if tried.fault or not tried.lacks:
        yield Text("Fault", "故障") if tried.fault else Text("Value", "示值"), _reading(tried)
    if not tried.lacks:
        yield (
            Text("Answers", "应答"),
            Text(
                f"{tried.values} taken, {tried.glitches} refused",
                f"采用 {tried.values} 次，未采用 {tried.glitches} 次",
            ),
        )
    binary = tried.step["via"] in ("modbus", "frame") and tried.framing != "ascii"
    for label, data in ((Text("Sent", "发送"), tried.sent), (Text("Came", "收到"), tried.received)):
        if data:
            cut = "... " * (len(data) > _SHOWN_BYTES)
            yield label, cut + data[-_SHOWN_BYTES:].hex(" ").upper()
        if data and not binary:
            yield "", _as_text(data if tried.step["via"] == "hj212" else data[-120:])
    for order, value in tried.byte_orders.items():
        yield Text(f"As {order}", f"按 {order}"), value
    if tried.hint:
        yield Text("Try", "建议"), tried.hint
    if tried.displayed:
        yield from _offers(tried)


def _offers(tried: "Tried") -> Iterator[tuple[Text | str, Text | str]]:
    from gasrig.lines.search.offers import NO_MATCH, TRY_ANOTHER_VALUE
    from gasrig.plans.model_settings import as_toml

    if tried.agrees:
        yield (
            "",
            Text("The job's own settings agree with the display.", "现有设置的读数与示值一致。"),
        )
    for number, offer in enumerate(tried.offers, 1):
        reads = Text("reads {value}", "读得 {value}")
        if not offer.is_exact:
            reads = Text("reads {value}, which is only near", "读得 {value}，仅与示值接近")
        yield Text(f"Setting {number}", f"设置 {number}"), reads.format(value=offer.value)
        yield "", printable(as_toml(offer.keys))
        for keys in offer.alternatives():
            yield "", Text("or with {keys}", "或改用 {keys}").format(keys=as_toml(keys))
    if tried.offers or (tried.received and not tried.agrees):
        yield Text("Next", "下一步"), TRY_ANOTHER_VALUE if tried.offers else NO_MATCH


def _as_text(data: bytes) -> str:
    """An instrument's bytes never reach the terminal as its control codes."""
    return "".join(chr(b) if 32 <= b < 127 else _NAMES.get(b, f"\\x{b:02X}") for b in data)
