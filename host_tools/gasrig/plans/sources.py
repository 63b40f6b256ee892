"""The ways in which a job file may say that a standard or an instrument is read."""

import re
import unicodedata
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_serializer, model_validator

from gasrig.common.errors import BadValueError
from gasrig.common.port_names import NETWORK_SCHEMES, checked_port, on_pc
from gasrig.common.text import Text
from gasrig.common.toml_files import Table, shaped
from gasrig.plans.source_units import checked_unit

__all__ = ["WAYS", "Source", "Typed", "Wired", "on_pc", "usual_spelling"]

_FACTOR_CODE = Text(
    'a code has up to 30 letters, digits, dashes, underscores and points, as in "a34041".',
    '监测因子编码由字母、数字、短横线、下划线或点组成，最多 30 个字符，例如 "a34041"。',
)
_HEX = Text(
    'write up to 64 bytes, each as two hexadecimal digits, as in "B0 6F 33 0D".',
    '请用十六进制书写，每个字节两位，最多 64 个字节，例如 "B0 6F 33 0D"。',
)
_ESCAPE = Text(
    'this holds {typed} as plain characters. Give a control character as such (`"A\\r"` or'
    ' `"\\u0002"` in double quotes: single quotes keep a backslash), or give the request in'
    " hexadecimal (`request_hex`).",
    "其中的 {typed} 会被当作普通字符。请填入控制字符本身（写在英文双引号内，"
    '如 `"A\\r"`、`"\\u0002"`；单引号内的反斜杠不转义），或用十六进制给出查询命令'
    "（`request_hex`）。",
)
_PARITIES = {"n": "none", "e": "even", "o": "odd", "无": "none", "偶": "even", "奇": "odd"}
_ORDER_NAMES = {"ab": "abcd", "big": "abcd", "bigendian": "abcd", "大端": "abcd"}
_ORDER_NAMES |= {"ba": "dcba", "little": "dcba", "littleendian": "dcba", "小端": "dcba"}
_CHECKSUM_BYTES = {"none": 0, "crc16": 2, "sum16": 2}
_LAST_IN_A_MODBUS_STEP = ("byte_order", "word_order", "decimals", "flag_register", "flag_mask")
_FRAMING_KEYS = ("framing", "framer", "mode", "protocol", "transport")


def _no_unread_escape(text: str) -> str:
    if typed := re.search(
        r"\\(?:[rnt0]|x[0-9A-Fa-f]{2}|u[0-9A-Fa-f]{4})|<(?:CR|LF|STX|ETX)>", text
    ):
        raise BadValueError(_ESCAPE.format(typed=typed[0]))
    return text


def _hex_digits(typed: str) -> str:
    parts = re.split(r"[\s,:-]+", unicodedata.normalize("NFKC", typed).strip().lower())
    parts = [part.removeprefix("0x") for part in parts]
    if not all(re.fullmatch(r"(?:[0-9a-f]{2})+", part) for part in parts):
        raise BadValueError(_HEX)
    if len(digits := "".join(parts)) > 128:
        raise BadValueError(_HEX)
    return digits


def _words(typed: object) -> object:
    return re.findall(r"[^\s,，、|]+", typed) if isinstance(typed, str) else typed


def _folded(typed: object) -> object:
    return re.sub(r"[\s_-]", "", typed.lower()) if isinstance(typed, str) else typed


def _parity(typed: object) -> object:
    word = _folded(typed)
    return _PARITIES.get(word.removesuffix("校验"), word) if isinstance(word, str) else word


def _byte_order(typed: object) -> object:
    word = _folded(typed)
    return _ORDER_NAMES.get(word, word) if isinstance(word, str) else word


def _bare_code(typed: object) -> object:
    return re.sub(r"(?i)-Rtd=?$", "", typed) if isinstance(typed, str) else typed


def _size(kind: str) -> int:
    """In bytes. Each type's name ends in its bits."""
    return int(kind.lstrip("abcdefghijklmnopqrstuvwxyz_")) // 8


def _need(condition: object, en_and_zh: Text) -> None:
    if not condition:
        raise BadValueError(en_and_zh)


_LineText = Annotated[str, Field(max_length=40), AfterValidator(_no_unread_escape)]
_Word = Annotated[str, Field(min_length=1, max_length=20)]
_Register = Annotated[int, Field(ge=0, le=65535, strict=True)]
_Offset = Annotated[int, Field(ge=0, le=63, strict=True)]
_Hex = Annotated[str, AfterValidator(_hex_digits)]
_RegisterType = Literal[
    "int16", "uint16", "int32", "uint32", "float32", "bcd16", "bcd32", "signed_magnitude16"
]
_Decimals = Annotated[int, Field(ge=0, le=6, strict=True)]
_Number = Annotated[float, Field(ge=-1e9, le=1e9)]
_Period = Annotated[float, Field(ge=0.5, le=3600)]


class _Source(Table):
    low: _Number | None = None  # values outside low to high, in the job's unit, are never taken
    high: _Number | None = None


class Typed(_Source):
    via: Literal["typed"] = "typed"


class _Wired(_Source):
    period_s: _Period = 1
    steady_window_s: float | None = Field(None, ge=2, le=600)
    scale: float = Field(1, gt=0, le=1e6)
    value_unit: Annotated[str, AfterValidator(checked_unit)] | None = None
    value_temperature_c: float | None = Field(None, ge=-10, le=60)

    @model_serializer(mode="wrap")
    def _as_in_version_1(self, dump: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        """A job that uses no later key keeps its plan, by whose hash a run is resumed."""
        usual = {"data_bits": 8} | ({} if isinstance(self, Modbus) else {"scale": 1})
        keys = {k: v for k, v in dump(self).items() if k not in usual or v != usual[k]}
        last = _LAST_IN_A_MODBUS_STEP if isinstance(self, Modbus) else ()
        return {k: v for k, v in keys.items() if k not in last} | {
            k: keys[k] for k in last if k in keys
        }


class OnBoard(_Wired):
    via: Literal["board"]
    sensor: Annotated[str, Field(max_length=40)] = "reference_c"
    decimals: _Decimals = 2


class CurrentLoop(_Wired):
    via: Literal["4-20mA"]
    channel: int = Field(0, ge=0, le=3, strict=True)
    at_4_ma: _Number = 0
    at_20_ma: _Number
    decimals: _Decimals

    @model_validator(mode="after")
    def _has_span(self) -> Self:
        _need(
            self.at_4_ma != self.at_20_ma,
            Text(
                "the values at 4 mA and 20 mA must differ (`at_4_ma`, `at_20_ma`).",
                "4 mA 与 20 mA 对应的示值不能相同（`at_4_ma`、`at_20_ma`）。",
            ),
        )
        return self


class _Serial(_Wired):
    port: Annotated[str, Field(max_length=200), AfterValidator(checked_port)] = "serial1"
    baud: int = Field(9600, ge=300, le=115200, strict=True)
    data_bits: Literal[7, 8] = 8
    parity: Annotated[Literal["none", "even", "odd"], BeforeValidator(_parity)] = "none"
    stop_bits: Literal[1, 2] = 1


class _Binary(_Serial):
    """A number in bytes, perhaps with a status and its decimal places beside it."""

    byte_order: Annotated[
        Literal["abcd", "cdab", "badc", "dcba"] | None, BeforeValidator(_byte_order)
    ] = None
    decimals: _Decimals | None = None
    flag_mask: int | None = Field(None, ge=1, le=65535, strict=True)
    flag_good: _Register | None = None

    @model_validator(mode="before")
    @classmethod
    def _state_code_needs_no_mask(cls, table: Any) -> Any:
        whole = {"flag_mask": 0xFFFF if cls is Modbus else 0xFF}
        return whole | table if isinstance(table, dict) and "flag_good" in table else table

    def _check_status(self, place: int | None, key: str) -> None:
        words = Text(
            "a status needs its place, and the mask or the good value of it (`{key}`, `flag_mask`,"
            " `flag_good`).",
            "状态的位置须与状态掩码或正常状态值同时填写（`{key}`、`flag_mask`、`flag_good`）。",
        )
        _need((place is None) == (self.flag_mask is None), words.format(key=key))
        _need(
            not (self.flag_good or 0) & ~(self.flag_mask or 0),
            Text(
                "the good status has bits outside the mask, so it could never be met (`flag_good`,"
                " `flag_mask`).",
                "正常状态值含有状态掩码以外的位，永远无法满足（`flag_good`、`flag_mask`）。",
            ),
        )

    def _check_point(self, place: int | None) -> None:
        _need(
            place is None or self.scale == 1,
            Text(
                "the instrument gives its own decimal places, so a multiplier would move the point"
                " twice. Leave it out (`scale`).",
                "小数位数已由仪器给出，再填倍率会使小数点移动两次。请去掉倍率（`scale`）。",
            ),
        )


class Modbus(_Binary):
    via: Literal["modbus"]
    framing: Literal["rtu", "ascii", "tcp"] | None = None
    unit: int = Field(1, ge=0, le=255, strict=True)
    function: Literal[3, 4] = 3
    address: _Register = Field(alias="register")
    type: _RegisterType
    word_order: Literal["high_first", "low_first"] = "high_first"
    decimals_register: _Register | None = None
    flag_register: _Register | None = None
    gap_s: float | None = Field(None, ge=0, le=5)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._check_status(self.flag_register, "flag_register")
        self._check_point(self.decimals_register)
        _need(
            self.decimals is not None or self.decimals_register is not None,
            Text(
                "the decimal places are missing. Give those of the display, or the register that"
                " holds them (`decimals`, `decimals_register`).",
                "缺少小数位数。请填写仪器显示的位数，或存放位数的寄存器"
                "（`decimals`、`decimals_register`）。",
            ),
        )
        _need(
            self.decimals_register not in range(self.address, self.address + _size(self.type) // 2),
            Text(
                "the decimal places cannot be in the value's own register (`decimals_register`).",
                "小数位数寄存器不能与示值的寄存器重叠（`decimals_register`）。",
            ),
        )
        if self.byte_order and "word_order" in self.model_fields_set:
            _need(
                (self.byte_order in ("cdab", "dcba")) == (self.word_order == "low_first"),
                Text(
                    "the byte order and the word order disagree. Keep the byte order alone"
                    " (`byte_order`).",
                    "字节顺序与字顺序矛盾，请只保留字节顺序（`byte_order`）。",
                ),
            )
        _need(
            self.framing != "tcp" or self.port.startswith(NETWORK_SCHEMES),
            Text(
                "Modbus TCP needs a network port of the PC, such as socket://HOST:502.",
                "Modbus TCP 须使用电脑的网络端口，例如 socket://主机地址:502。",
            ),
        )
        _need(
            self.data_bits == 8 or self.framing in (None, "ascii"),
            Text(
                "only Modbus ASCII can have 7 data bits.", "只有 Modbus ASCII 可以使用 7 位数据位。"
            ),
        )
        return self


class Frame(_Binary):
    via: Literal["frame"]
    start_hex: _Hex
    length: int = Field(ge=3, le=64, strict=True)
    offset: _Offset
    type: Literal[_RegisterType, "uint8"]
    checksum: Literal["sum8", "negated_sum8", "xor8", "crc16", "sum16", "none"]
    checksum_from: _Offset = 0
    request_hex: _Hex | None = None
    decimals_offset: _Offset | None = None
    flag_offset: _Offset | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._check_status(self.flag_offset, "flag_offset")
        self._check_point(self.decimals_offset)
        first, end = len(self.start_hex) // 2, self.length - _CHECKSUM_BYTES.get(self.checksum, 1)
        value = range(self.offset, self.offset + _size(self.type))
        words = Text(
            "the value must lie after the start bytes and before the checksum, in bytes {first} to"
            " {last}, counted from 0 (`offset`, `type`, `length`).",
            "示值应位于帧头之后、校验和之前，即从 0 数起的第 {first}～{last} 字节"
            "（`offset`、`type`、`length`）。",
        )
        _need(first <= value.start and value.stop <= end, words.format(first=first, last=end - 1))
        _need(
            self.checksum_from <= self.offset,
            Text(
                "the checksum must cover the value (`checksum_from`).",
                "校验和的范围应包含示值（`checksum_from`）。",
            ),
        )
        beside = {self.flag_offset, self.decimals_offset} - {None}
        _need(
            beside <= set(range(first, end)) - set(value) and (self.flag_mask or 0) <= 0xFF,
            Text(
                "the status and the decimal places are one byte each, beside the value and before"
                " the checksum (`flag_offset`, `flag_mask`, `decimals_offset`).",
                "状态和小数位数各占一个字节，应在校验和之前，且不与示值重叠"
                "（`flag_offset`、`flag_mask`、`decimals_offset`）。",
            ),
        )
        _need(
            self.data_bits == 8,
            Text("a binary frame has 8 data bits.", "二进制帧的数据位应为 8 位。"),
        )
        return self


class AsciiLine(_Serial):
    via: Literal["ascii"]
    request: _LineText = ""
    request_hex: _Hex | None = None
    prefix: _LineText = ""
    separator: _LineText = ""
    field: int = Field(1, ge=1, le=50, strict=True)
    require: _LineText = ""
    reject: Annotated[list[_Word], Field(max_length=10), BeforeValidator(_words)] | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _need(
            self.field == 1 or self.separator,
            Text(
                "a field after the first needs a separator (`field`, `separator`).",
                "填写字段序号时须同时填写分隔符（`field`、`separator`）。",
            ),
        )
        _need(
            not (self.request and self.request_hex),
            Text(
                "give the request as text or in hexadecimal, not both (`request`, `request_hex`).",
                "查询命令的文本和十六进制形式只能填写一个（`request`、`request_hex`）。",
            ),
        )
        return self


class Hj212(_Serial):
    via: Literal["hj212"]
    period_s: _Period = 30  # the least that table 4 of HJ 212-2017 allows
    code: Annotated[
        str, shaped(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,29}", _FACTOR_CODE), BeforeValidator(_bare_code)
    ]
    mn: Annotated[str, Field(min_length=1, max_length=40)] | None = None
    accept_flag: Literal["C"] | None = None


Wired = OnBoard | CurrentLoop | Modbus | Frame | AsciiLine | Hj212
WAYS: dict[str, type[Typed | Wired]] = {
    "typed": Typed,
    "board": OnBoard,
    "4-20mA": CurrentLoop,
    "modbus": Modbus,
    "frame": Frame,
    "ascii": AsciiLine,
    "hj212": Hj212,
}


def usual_spelling(table: Any) -> Any:
    """Reads via = "Modbus TCP", or mode = "tcp", as via = "modbus" with framing = "tcp"."""
    if not isinstance(table, dict) or not isinstance(via := _folded(table.get("via")), str):
        return table
    if not via.startswith("modbus"):
        return table | {"via": next((way for way in WAYS if _folded(way) == via), table["via"])}
    said = [via, *(str(_folded(table[key])) for key in _FRAMING_KEYS if key in table)]
    framings = {re.sub(r"^modbus/?|overtcp$", "", each) for each in said} - {""}
    _need(
        len(framings) < 2 and framings <= {"rtu", "ascii", "tcp"},
        Text(
            "give one framing for Modbus: RTU, ASCII or TCP (`framing`).",
            "Modbus 的帧格式（`framing`）只能选 RTU、ASCII、TCP 中的一种。",
        ),
    )
    rest = {key: value for key, value in table.items() if key not in _FRAMING_KEYS}
    return rest | {"via": "modbus"} | ({"framing": framings.pop()} if framings else {})


Source = Annotated[Typed | Wired, Field(discriminator="via"), BeforeValidator(usual_spelling)]
