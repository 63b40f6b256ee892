"""A source's keys: their spellings, their messages, and the conversions that they ask for."""

from decimal import Decimal

import pytest

from gasrig.common.errors import InputError
from gasrig.common.toml_files import validate
from gasrig.plans.job import Job
from gasrig.plans.source_keys import KEYS, WAY_NAMES, form_fields
from gasrig.plans.source_steps import plan_source
from gasrig.plans.sources import WAYS
from support.rigs import analysis_of, log_of, plan_of, started, values

FLOAT = {"via": "modbus", "register": 0, "type": "float32", "decimals": 2}
NETWORK = FLOAT | {"port": "socket://127.0.0.1:502"}
TEXT = {"via": "ascii"}


def planned(keys, unit=None):
    job = validate(Job, {"spec": "cems", "sources": {"a": keys}}, "job")
    return plan_source("a", job.sources["a"], 0, 100, unit)


@pytest.mark.parametrize(
    ("keys", "key", "value"),
    [
        (NETWORK | {"via": "modbus-tcp"}, "framing", "tcp"),
        (NETWORK | {"via": "Modbus TCP", "framing": "TCP"}, "framing", "tcp"),
        (NETWORK | {"protocol": "rtu-over-tcp"}, "framing", "rtu"),
        (FLOAT | {"via": "modbus_ascii"}, "framing", "ascii"),
        (FLOAT | {"mode": "ASCII"}, "framing", "ascii"),
        (FLOAT | {"data_bits": 7, "parity": "偶校验"}, "framing", "ascii"),
        (FLOAT | {"byte_order": "CD AB", "word_order": "low_first"}, "byte_order", "cdab"),
        (FLOAT | {"port": "com3"}, "port", "COM3"),
        (FLOAT | {"port": r"\\.\COM12"}, "port", "COM12"),
        (FLOAT | {"port": "tcp://127.0.0.1：502"}, "port", "socket://127.0.0.1:502"),
        ({"via": "HJ 212", "code": "a34041"}, "period_s", 30),
        (TEXT | {"request_hex": "0xB0, 0x6F"}, "request_hex", "b06f"),
        (TEXT | {"reject": "MOV, VOV"}, "reject", ["MOV", "VOV"]),
        (TEXT | {"reject": ["e 0001"]}, "reject", ["e 0001"]),
    ],
)
def test_natural_spellings(keys, key, value):
    assert planned(keys).step[key] == value


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        (TEXT | {"request": r"A\r"}, r"a\.request: .*double quotes"),
        (TEXT | {"request": "A<CR>"}, r"a\.request: .*double quotes"),
        (TEXT | {"separator": r"\t"}, r"a\.separator: .*double quotes"),
        (TEXT | {"request_hex": "B 0"}, "two hexadecimal digits"),
        (TEXT | {"request_hex": "B0", "request": "A"}, "not both"),
        (TEXT | {"value_unit": "°F"}, "one of µmol/mol"),
        (TEXT | {"port": "rfc2217://127.0.0.1:1"}, "socket://HOST:PORT"),
        (TEXT | {"port": "listen://:9000"}, "listen://ADDRESS:PORT"),
        (FLOAT | {"framing": "tcp"}, "needs a network port"),
        (FLOAT | {"via": "modbus-rtu", "framing": "ascii"}, "one framing"),
        (FLOAT | {"framing": "rtu", "data_bits": 7}, "only Modbus ASCII"),
        (FLOAT | {"byte_order": "abcd", "word_order": "low_first"}, "disagree"),
        (FLOAT | {"register": "0010"}, "valid integer"),
    ],
)
def test_what_cannot_be_meant_has_a_message(keys, said):
    with pytest.raises(InputError, match=said):
        planned(keys)


@pytest.mark.parametrize(
    ("sent", "unit", "factor"),
    [
        ("ppb", "µmol/mol", 0.001),
        ("ppm", "µmol/mol", None),
        ("μg/m3", "mg/m³", 0.001),
        ("mg/m3", "mg/L", 0.001),
        ("smL/min", "L/min", 0.001),
        ("m³/h", "L/min", 16.6667),
    ],
)
def test_a_unit_of_the_same_kind(sent, unit, factor):
    assert planned(TEXT | {"value_unit": sent}, unit).step.get("factor") == factor


def test_a_unit_of_another_kind_is_refused():
    with pytest.raises(InputError, match=r"sources\.thermometer: .* cannot be converted to °C"):
        plan_of("breath-alcohol", sources={"thermometer": TEXT | {"value_unit": "ppm"}})


def hcl_plan(**source):
    gas = {"unit": "umol/mol", "full_scale": 100, "cylinders": [20, 50, 80], "gas_uncertainty": 3}
    sources = {"HCl": {"via": "hj212", "code": "a21024"} | source}
    return plan_of("cems", gases={"HCl": gas}, sources=sources, items=["error"])


@pytest.mark.parametrize(
    ("keys", "factor"),
    [
        ({}, 0.614417),  # 8.314462618 × 273 / 101.325 / 36.46
        ({"value_temperature_c": 25}, 0.671020),  # 24.4654 / 36.46
        ({"value_unit": "ppm"}, None),
    ],
)
def test_hj212_is_in_milligrams_unless_the_job_says_otherwise(keys, factor):
    text = hcl_plan(**keys).sealed().decode()
    assert (f'"factor":{factor}' in text) if factor else ('"factor"' not in text)


@pytest.mark.slow
def test_a_perfect_monitor_in_another_unit_has_no_error(tmp_path):
    rig = started(hcl_plan(period_s=2), {"instrument_noise": 0, "line_error_share": 0.1})
    assert rig.run_until(lambda: rig.resets, 40_000)
    analysis = analysis_of(rig, tmp_path)
    assert [abs(Decimal(each)) <= Decimal("0.1") for each in values(analysis, "error")] == [
        True
    ] * 3
    assert b'"sent":"81.3' in log_of(rig)  # 50 × 36.46 / 22.40


def test_a_form_has_words_for_every_way_and_key():
    assert set(WAY_NAMES) == set(WAYS)
    for via, model in WAYS.items():
        assert len(form_fields(via)) == len(model.model_fields) - 1
    assert {field.key for via in WAYS for field in form_fields(via)} | {"via"} == set(KEYS)
    modbus = {field.key: field for field in form_fields("modbus")}
    assert modbus["byte_order"].choices == ("abcd", "cdab", "badc", "dcba")
    assert [key for key, field in modbus.items() if field.required] == ["register", "type"]


def test_a_form_may_give_every_value_as_text():
    typed = {key: str(value) for key, value in (FLOAT | {"stop_bits": 2, "scale": 0.1}).items()}
    assert planned(typed) == planned(FLOAT | {"stop_bits": 2, "scale": 0.1})
