"""One of the board's prompts: how it is put, and what counts as an answer."""

import re
import unicodedata
from decimal import Decimal
from math import inf
from typing import NamedTuple

from gasrig.common.causes import cause_text
from gasrig.common.errors import BadValueError
from gasrig.common.firmware_words import NOTHING_HAPPENED
from gasrig.common.spelling import fold, printable, quoted
from gasrig.common.text import NO_TEXT, Language, Text, sentences
from gasrig.device.connection import Connection
from gasrig.device.describing import name_of
from gasrig.device.errors import PortError, RefusedError, SilenceError
from gasrig.device.link import Fields
from gasrig.plans.doubts import doubt_about
from gasrig.sheets.cells import parse_quantity

LAPSED = Text(
    "That was answered at the board's button, or has lapsed.",
    "该提示已通过控制板上的按钮应答，或已超时。",
)
_WAYS_TO_SAY_NONE = (NOTHING_HAPPENED, "无")
_INDICATIONS = "alarm_indications"
_SIGNS = str.maketrans("yn无—_", "10---", " ,、")
_THREE_SIGNS = Text(
    "Type three signs, each 1, 0 or -. If you did not watch, press Enter:",
    "请输入三个符号，每个为 1、0 或 -。未作观察时直接按回车键：",
)
_CHINESE = re.compile("[\u4e00-\u9fff]")


class Reply(NamedTuple):
    """What came of a typed line. The remark is for the operator."""

    closed: bool
    remark: Text = NO_TEXT


class Question:
    """A reading is shown back before it is sent, since the log never forgets."""

    def __init__(self, prompt: Fields) -> None:
        self.prompt = prompt
        self.text = printable(prompt["text"])
        # A plan holds its prompts in one language, and all that is said round them follows it.
        self.language: Language = "zh" if _CHINESE.search(self.text) else "en"
        self.text = in_full(prompt, Text.of(self.text)).say(self.language)
        self._unconfirmed: str | None = None

    @property
    def instruction(self) -> Text:
        prompt = self.prompt
        if prompt["kind"] == "number":
            source = name_of(prompt.get("source", "instrument"))
            how = Text("Type what the {source} shows", "请输入{source}的示值").format(source=source)
        elif prompt.get("key") == _INDICATIONS:
            how = Text("Type the three signs", "请输入三个符号")
        elif prompt["kind"] == "text" and not prompt.get("default"):
            how = Text("Type your answer, or only press Enter", "请输入内容，或直接按回车键跳过")
        elif prompt["kind"] == "text":
            how = Text(
                "Type your answer, or press Enter for {default}",
                "请输入内容，或直接按回车键采用{default}",
            ).format(default=quoted(prompt.get("default", "")))
        else:
            how = Text("Press Enter", "请按回车键")
        if prompt["may_fail"] and prompt.get("key") == "condition":
            return Text(
                "{how}, or type none if you have no such meter:",
                "{how}；如无相应仪表，请输入“无”：",
            ).format(how=how)
        if prompt["may_fail"]:
            return Text(
                "{how}, or type none if it never happens:", "{how}；如果始终没有发生，请输入“无”："
            ).format(how=how)
        return Text("{how}:", "{how}：").format(how=how)

    def take(self, typed: str) -> str | Text:
        """The answer to send; or, while the operator has more to type, what to tell them."""
        if self.prompt["may_fail"] and fold(typed) in _WAYS_TO_SAY_NONE:
            return NOTHING_HAPPENED
        if self.prompt.get("key") == _INDICATIONS:
            signs = unicodedata.normalize("NFKC", typed).lower().translate(_SIGNS)
            return signs if re.fullmatch("([10-]{3})?", signs) else _THREE_SIGNS
        if self.prompt["kind"] == "text":
            return printable(typed)
        if self.prompt["kind"] != "number":
            alone = Text("Press Enter alone when that is so:", "届时只按回车键即可，不要输入内容：")
            return alone if typed else ""
        if not typed and self._unconfirmed:
            answer, self._unconfirmed = self._unconfirmed, None
            return answer
        self._unconfirmed = _number(typed)
        if self._unconfirmed:
            return self._show_back(self._unconfirmed)
        return Text(
            "{typed} is not a plain number. Type one such as 0.402:",
            "{typed}不是纯数字。请只输入数值，例如 0.402：",
        ).format(typed=quoted(typed))

    def _show_back(self, number: str) -> Text:
        low, high = self.prompt.get("low", -inf), self.prompt.get("high", inf)
        if not low <= float(number) <= high:
            self._unconfirmed = None
            return Text(
                f"Not taken: {number} cannot be right. Type a number from {low:g} to {high:g}:",
                f"未被接受：示值不可能是 {number}。请输入 {low:g}～{high:g} 之间的数值：",
            )
        confirm = Text(
            f"Record {number}? Press Enter if so, or type it again:",
            f"记录为 {number}？确认请按回车键，否则请重新输入：",
        )
        return sentences(doubt_about(Decimal(number), self.prompt), confirm)

    def reply(self, board: Connection, typed: str) -> Reply:
        """Takes a typed line, and sends the answer once it is whole."""
        answer = self.take(typed)
        if isinstance(answer, Text):
            return Reply(False, answer)
        try:
            board.ask("answer", id=self.prompt["id"], text=answer)
        except RefusedError as error:
            refused = Text("Not taken: {reason}.", "未被接受：{reason}。")
            return Reply(False, refused.format(reason=error.reason))
        except (PortError, SilenceError):
            unsure = Text(
                "The board did not confirm that. It asks again if it has not got it.",
                "控制板没有确认。如果它没有收到，会再次提示。",
            )
            return Reply(True, unsure)
        return Reply(True)


def in_full(prompt: Fields, text: Text) -> Text:
    """The plan's words, with why they are put again, and the figure to watch for."""
    again = mark = None
    if prompt.get("again"):
        again = Text(
            "The last reading was not taken, as the {cause}.", "上一个读数未被采用：{cause}。"
        ).format(cause=cause_text("conditions were not steady", prompt["again"]))
    if prompt.get("mark"):
        mark = Text(f"That is at {prompt['mark']:.3g}.", f"即示值达到 {prompt['mark']:.3g} 时。")
    return sentences(again, text, mark)


def _number(typed: str) -> str | None:
    """With the digits as typed: trailing zeros tell the display's resolution."""
    try:
        quantity = parse_quantity(typed)
    except BadValueError:
        return None
    return None if quantity.unit else f"{quantity.value:f}"
