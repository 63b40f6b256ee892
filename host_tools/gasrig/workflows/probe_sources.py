"""The wired sources of a job that may be half filled in, ready to be tried."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from pydantic import BaseModel

from gasrig.common.errors import BadValueError, InputError
from gasrig.common.spelling import printable, quoted
from gasrig.common.text import AND, Language, Text, located
from gasrig.common.toml_files import validate
from gasrig.device.link import Fields
from gasrig.lines.search.offers import Displayed, Offer
from gasrig.plans.model_settings import ModelSetting, setting_of
from gasrig.plans.source_steps import plan_source
from gasrig.plans.sources import Hj212, Source, Typed, usual_spelling

_NO_LIMIT = 1e9
SETTINGS = Text("the settings", "读数设置")
_DISPLAYED = Text("the value on the display", "仪器示值")
_SEARCH_FOR_IT = Text(
    "Give the value on the display (`--displayed`), and the missing settings are searched for.",
    "提供仪器当前的示值（`--displayed`），即可自动查找缺少的设置。",
)
# What opens a line, where a search is to find the keys that a job has yet to give.
_STAND_INS: dict[str, Fields] = {
    "modbus": {"register": 0, "type": "uint16", "decimals": 0},
    "frame": {"start_hex": "00", "length": 64, "offset": 1, "type": "uint8", "checksum": "crc16"},
    "hj212": {"code": "0"},
}
_BESIDE_A_FRAMES_VALUE = (
    "checksum_from",
    "decimals_offset",
    "flag_offset",
    "flag_mask",
    "flag_good",
)


class _Instrument(BaseModel):
    source: Source = Typed()


class _Sources(BaseModel):
    """The rest of a job may still be blank."""

    sources: dict[str, Source] = {}
    instruments: list[_Instrument] = []


@dataclass(frozen=True)
class Tried:
    """What one source has given so far."""

    step: Fields
    unit: str | None  # where the settings tell it
    value: str | None = None
    fault: Text | None = None
    values: int = 0
    glitches: int = 0
    sent: bytes = b""  # the last request or reply on its port
    received: bytes = b""  # the newest bytes there
    framing: str | None = None  # of Modbus, as given or as found
    byte_orders: Mapping[str, str] = field(default_factory=dict)  # a float, read in each
    hint: Text | None = None
    displayed: Displayed | None = None  # where it was given, to search from
    offers: tuple[Offer, ...] = ()  # the settings that would read that, likeliest first
    lacks: tuple[str, ...] = ()  # keys without which it can be searched, but not read

    @property
    def given(self) -> Fields:
        return {key: value for key, value in self.step.items() if key not in self.lacks}

    @property
    def agrees(self) -> bool:
        """Whether its own settings read what the display shows, or near that."""
        return bool(self.displayed and self.value and self.displayed.miss(float(self.value)) <= 2)

    def to_dict(self, language: Language) -> Fields:
        fields = {"value": self.value, "fault": self.fault and self.fault.say(language)}
        fields |= {"sent": self.sent.hex(" "), "received": self.received.hex(" ")}
        known = {"unit": self.unit, "framing": self.framing, "byte_orders": self.byte_orders}
        counts: Fields = {"values": self.values, "glitches": self.glitches}
        if self.displayed:
            counts |= {"agrees": self.agrees, "offers": [each.to_dict() for each in self.offers]}
        return fields | counts | {key: value for key, value in known.items() if value}


def wired_sources(
    content: Fields, place: str | Text, displayed: Mapping[str, str]
) -> dict[str, Tried]:
    tables = _tables(content)
    sought = _sought(tables, displayed)
    lacks = {name: _stand_in(tables[name]) for name in sought}
    try:
        job = validate(_Sources, {k: v for k, v in content.items() if k != "format"}, place)
    except InputError as error:
        is_unfinished = any(_stand_in(dict(table)) for table in tables.values())
        raise InputError(*error.texts, *[_SEARCH_FOR_IT] * is_unfinished) from None
    given = {name: (f"sources.{name}", source) for name, source in job.sources.items()}
    for number, instrument in enumerate(job.instruments, 1):
        if "source" in instrument.model_fields_set:
            name = _instrument_name(number, len(job.instruments))
            given[name] = (f"instruments.{number}.source", instrument.source)
    limits = _limits_in_a_run(content)
    tried: dict[str, Tried] = {}
    for name, (key, source) in given.items():
        if isinstance(source, Typed):
            continue
        unit = source.value_unit or ("mg/m³" if isinstance(source, Hj212) else None)
        # A procedure's limits are in its own unit, and here values stay in the instrument's.
        unlimited = {"low": None, "high": None} if unit and "spec" in content else {}
        asked = source.model_copy(update=limits.get(name, unlimited))
        others = [each.step for each in tried.values() if not (each.lacks or lacks.get(name))]
        try:
            step = plan_source(name, asked, -_NO_LIMIT, _NO_LIMIT, others=others).step
        except BadValueError as error:
            raise InputError(located(place, printable(key), error.text)) from None
        tried[name] = Tried(step, unit, displayed=sought.get(name), lacks=lacks.get(name, ()))
    if not tried:
        nothing = Text(
            'no source is wired. Give one a [sources.NAME] table with a via other than "typed".',
            '没有通过连线读取的数据源。请在 [sources.名称] 表中把 via 设为 "typed" 以外的方式。',
        )
        raise InputError(located(place, nothing))
    return tried


def model_settings(content: Fields, names: Collection[str]) -> list[ModelSetting]:
    """Of these sources of a job, which has been tried."""
    from gasrig.specs import CATALOGUE

    typed = str(content.get("spec", ""))  # which may be the id of a laboratory's own file
    spec = shipped.name if (shipped := CATALOGUE.find(typed)) else typed
    instruments, found = content.get("instruments", []), []
    own = {_instrument_name(n, len(instruments)): e for n, e in enumerate(instruments, 1)}
    for name, table in _tables(content).items():
        stated = (each.get("details") for each in (content, own.get(name, {})))
        details = {k: v for each in stated if isinstance(each, dict) for k, v in each.items()}
        if spec and name in names:
            found.append(setting_of(spec, "instrument" if name in own else name, details, table))
    return [each for each in found if each]


def _instrument_name(number: int, count: int) -> str:
    return f"instrument_{number}" if count > 1 else "instrument"


def _tables(content: Fields) -> dict[str, Fields]:
    """Those of the sources on serial ports. Whatever is amiss, the validation will name."""
    sources, instruments = content.get("sources"), content.get("instruments")
    tables = dict(sources) if isinstance(sources, dict) else {}
    for number, each in enumerate(instruments if isinstance(instruments, list) else (), 1):
        if isinstance(each, dict) and "source" in each:
            tables[_instrument_name(number, len(instruments or ()))] = each["source"]
    return {name: each for name, each in tables.items() if _way(each) in (*_STAND_INS, "ascii")}


def _way(table: object) -> object:
    with suppress(BadValueError):
        return usual_spelling(table).get("via") if isinstance(table, dict) else None
    return None


def _sought(tables: dict[str, Fields], displayed: Mapping[str, str]) -> dict[str, Displayed]:
    sought = {}
    for given, typed in displayed.items():
        name = given or (next(iter(tables)) if len(tables) == 1 else "")
        if name not in tables:
            words = Text(
                "say which source shows {typed}, as in NAME=VALUE. Those on a serial or network"
                " port are: {names}.",
                "请指明{typed}是哪个数据源的示值，写作“名称=示值”。使用串口或网络端口的有：{names}。",
            )
            names = AND.join(map(printable, tables)) if tables else Text("none", "无")
            raise InputError(located(_DISPLAYED, words.format(typed=quoted(typed), names=names)))
        try:
            sought[name] = Displayed.typed(typed)
        except BadValueError as error:
            raise InputError(located(_DISPLAYED, error.text)) from None
    return sought


def _stand_in(table: Fields) -> tuple[str, ...]:
    """Fills in what the table lacks, and names that."""
    stand_ins = _STAND_INS.get(str(_way(table)), {})
    optional = {"decimals"} if "decimals_register" in table else set()
    lacks = tuple(key for key in stand_ins if key not in table and key not in optional)
    if lacks and "start_hex" in stand_ins:  # half a layout may not fit the other half's stand-ins
        for key in (*stand_ins, *_BESIDE_A_FRAMES_VALUE):
            table.pop(key, None)
        lacks = tuple(stand_ins)
    table |= stand_ins | table if lacks else {}
    return lacks


def _limits_in_a_run(content: Fields) -> dict[str, Fields]:
    """Each source's `low` and `high` in its own unit, if the job gives what they rest on."""
    if "spec" not in content:
        return {}
    from gasrig.specs import CATALOGUE
    from gasrig.workflows.planning import plan_for_job

    for manual in (False, True):
        with suppress(InputError):
            spec = CATALOGUE.resolve(str(content["spec"]))
            if spec.fixed_scale is None and not content.keys() & {"full_scale", "gases"}:
                break
            plan = plan_for_job(spec.name, content, SETTINGS, virtual=True, manual=manual)
            return {
                step["name"]: {key: step[key] / step.get("factor", 1) for key in ("low", "high")}
                for step in plan.steps()
                if step["do"] == "source"
            }
    return {}
