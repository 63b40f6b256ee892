"""The shape of a board file. What the values must have to do with each other is in checks.py."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from gasrig.common.text import Text
from gasrig.common.toml_files import Table, shaped

Pin = Annotated[int, Field(ge=0, le=63)]
_BUS_NAME = Text(
    "a name has up to 16 small letters, digits and _, and starts with a letter.",
    "名称应以小写字母开头，由小写字母、数字和 _ 组成，不超过 16 个字符。",
)
_BOARD_NAME = Text(
    "a name has up to 32 letters, digits and . _ -, and starts with a letter or a digit.",
    "名称应以字母或数字开头，由字母、数字和 . _ - 组成，不超过 32 个字符。",
)
_MATERIALS = Text(
    "name them on one line, in up to 60 characters.", "请写在一行内，不超过 60 个字符。"
)
_GAS = Text(
    "a gas goes by its formula or its English name, such as NH3 or benzene.",
    "气体请用化学式或英文名称表示，例如 NH3、benzene。",
)
_Name = Annotated[str, shaped(r"[a-z][a-z0-9_]{0,15}", _BUS_NAME)]
_Shunt = Annotated[float, Field(ge=10, le=150)]  # 22 mA must stay under the 3.3 V supply
_Scale = Annotated[float, Field(ge=-1000, le=1000)]


class _Strict(Table):
    """The firmware gets the file's own values, so "5" must not pass for 5."""

    model_config = ConfigDict(strict=True)


class I2cBus(_Strict):
    id: int
    sda: Pin
    scl: Pin


class SpiBus(_Strict):
    id: int
    sck: Pin
    mosi: Pin
    miso: Pin


class SerialPort(_Strict):
    id: int
    tx: Pin
    rx: Pin


class OnI2c(_Strict):
    bus: _Name
    address: int


class PlainSensor(OnI2c):
    part: Literal["tmp117", "sht4x", "sfm3003", "sfm4300", "lps22"]


class PitotSensor(OnI2c):
    part: Literal["sdp810"]
    pitot_coefficient: float = Field(ge=0.5, le=1.2)


class LoopSensor(OnI2c):
    part: Literal["ads1115"]
    channel: int = Field(ge=0, le=3)
    shunt_ohm: _Shunt
    at_4_ma: _Scale
    at_20_ma: _Scale


class Pt100Sensor(_Strict):
    part: Literal["max31865"]
    bus: _Name
    cs: Pin
    reference_ohm: float = Field(ge=350, le=500)
    wires: int = Field(ge=2, le=4)


Sensor = PlainSensor | PitotSensor | LoopSensor | Pt100Sensor


class Analogue(OnI2c):
    shunt_ohm: _Shunt


class Output(_Strict):
    pin: Pin | None = None
    # rp2 cannot go under 8 Hz, and a slower period would beat against the 10 Hz loop.
    pwm_hz: int | None = Field(None, ge=20, le=40_000)
    inverted: bool = False
    power_pin: Pin | None = None
    min_duty: float = Field(0, ge=0, le=0.5)
    max_duty: float = Field(1, ge=0.6, le=1)
    bus: _Name | None = None
    address: int | None = None


class OnPin(_Strict):
    pin: Pin


class Correction(_Strict):
    gain: float = Field(1, ge=0.8, le=1.25)
    offset: float = 0


class Build(_Strict):
    """What the parts list is sized for. The firmware reads none of it."""

    supply_kpa: float | None = Field(None, ge=20, le=300)
    heater_w: float | None = Field(None, ge=10, le=200)
    solenoid_w: float = Field(8, ge=0.5, le=20)


class Wetted(_Strict):
    materials: Annotated[str, shaped(r"[ -~\xa0-\ud7ff\uff00-\uff60]{0,60}", _MATERIALS)] = ""
    made_for: list[Annotated[str, shaped(r"[A-Za-z][A-Za-z0-9_-]{0,23}", _GAS)]] = Field(
        max_length=12
    )


class BoardFile(_Strict):
    format: Literal[1, 2, 3]
    name: Annotated[str, shaped(r"[A-Za-z0-9][A-Za-z0-9._-]{0,31}", _BOARD_NAME)]
    rig: Literal["breath", "gas", "fume"]
    chip: Literal["rp2", "esp32s3"]
    i2c: dict[_Name, I2cBus]
    spi: dict[_Name, SpiBus] = {}  # noqa: RUF012 (pydantic copies it)
    serial: dict[_Name, SerialPort] = {}  # noqa: RUF012
    sensors: dict[str, Annotated[Sensor, Field(discriminator="part")]]
    analogue: Analogue | None = None
    clock: OnI2c | None = None
    outputs: dict[str, Output]
    enable: OnPin | None = None
    inputs: dict[str, OnPin]
    limits: dict[str, float]
    corrections: dict[str, Correction] = {}  # noqa: RUF012
    build: Build = Build.model_validate({})
    wetted: dict[str, Wetted] = {}  # noqa: RUF012
