"""What the virtual board's attendant says, in both languages. It sends a word and its details."""

from gasrig.common.causes import part_name
from gasrig.common.spelling import printable
from gasrig.common.text import AND, Text

_ORDERS = Text(
    "Type one of: tap, hold (the button); power (cut it); fault NAME, mend NAME; faults;"
    " mistake NAME (in building it); mistakes; speed N",
    "可输入：tap（短按按钮）、hold（长按按钮）、power（断电）、fault 名称（注入故障）、"
    "mend 名称（排除故障）、faults（列出故障）、mistake 名称（制造接线或配管错误）、"
    "mistakes（列出这些错误）、speed 倍数（调整速度）",
)


def note_text(note: str) -> Text:
    """Anything else, such as an error of MicroPython's own, stays as it is."""
    match printable(note).split():
        case ["help"]:
            return _ORDERS
        case ["no_rig"]:
            return Text(
                "There is no rig yet: flash the board first.", "装置尚未就绪，请先烧录固件。"
            )
        case ["done", *words]:
            return Text("Done: {order}", "已执行：{order}").format(order=" ".join(words))
        case ["faults", *names]:
            return Text("Faults: {names}", "可注入的故障：{names}").format(names=AND.join(names))
        case ["mistakes", *names]:
            listed = Text("Mistakes: {names}", "可制造的错误：{names}")
            return listed.format(names=AND.join(names))
        case ["lamp", "lit"]:
            return Text("That lamp is lit.", "该指示灯亮着。")
        case ["lamp", "dark"]:
            return Text("That lamp is dark.", "该指示灯不亮。")
        case ["shows", *source, value]:
            shows = Text("{source} shows {value}", "{source}：示值 {value}")
            return shows.format(source=part_name(" ".join(source)), value=value)
    return Text.of(printable(note))
