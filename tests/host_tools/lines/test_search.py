"""From the displayed value to the settings."""

import os
from collections import Counter

import pytest

from firmware.instruments.bench import upload
from gasrig.common.errors import InputError
from gasrig.lines.search.offers import Displayed
from gasrig.lines.search.streams import stream_offers
from gasrig.plans.model_settings import read_settings
from gasrig.workflows.probe import keep_settings, probe, probe_job
from host_tools.lines.made_up_devices import Clock, ModbusDevice, TextDevice, made_up, rank_of_truth
from support.boards import BenchPort, command
from support.rigs import plan_of, rig_for

FRAME = {"via": "frame", "start_hex": "FF", "length": 9, "offset": 4, "type": "int16"}
FRAME |= {"checksum": "sum8"}
DEVICES = int(os.environ.get("GASRIG_DEVICES", "200"))


@pytest.fixture
def plug_in(monkeypatch):
    def plug_in(make, seed):
        device = make(seed, clock := Clock())
        monkeypatch.setattr("gasrig.lines.probing.Line", lambda step: device)
        monkeypatch.setattr("gasrig.lines.framing.time", clock)
        monkeypatch.setattr("gasrig.workflows.probe.time", clock)
        return device

    return plug_in


def search(device, **keys):
    return probe({"a": device.job | keys}, displayed={"": device.displayed})["a"]


@pytest.mark.slow
def test_the_true_setting_of_a_made_up_device_is_among_the_first_three(plug_in):
    ranks = {}
    for seed in range(DEVICES):
        device = plug_in(made_up, seed)
        offers = search(device).offers
        ranks[seed] = rank = rank_of_truth(device, offers)
        for unit, function, first, count in device.requests:
            assert (unit, function in (3, 4)) == (device.job["unit"], True)
            assert (
                device.job["register"] - 8 <= first <= first + count <= device.job["register"] + 11
            )
        if rank and seed < 40:
            table = device.job | offers[rank - 1].keys
            assert probe({"a": table}, seconds=9, displayed={"a": device.displayed})["a"].agrees, (
                seed
            )
    print(Counter(ranks.values()))
    assert {seed: rank for seed, rank in ranks.items() if rank not in (1, 2, 3)} == {}


def test_a_register_that_holds_the_decimal_places_is_pointed_out_and_kept(plug_in):
    device = plug_in(ModbusDevice, 0)
    device.kind, device.order, device.count, device.displayed = "uint16", "abcd", 101, "10.1"
    device.live_count, device.at, device.words = lambda: 101, 4, {3: 7, 4: 0, 5: 1}
    first = search(device, register=4).offers[0]
    assert {"decimals_register": 5, "scale": 1} in first.also
    keys = search(device, register=4, decimals_register=5).offers[0].keys
    assert (keys["decimals_register"], "scale" in keys) == (5, False)


@pytest.mark.slow
def test_against_pymodbus_with_a_manuals_register_number(modbus_server):
    table = {"via": "modbus", "port": modbus_server("tcp"), "register": 40005}
    first = probe({"a": table}, displayed={"a": "77.5 ppm"})["a"].offers[0]
    assert first.keys == {
        **{"via": "modbus", "function": 3, "register": 4, "type": "float32"},
        **{"byte_order": "cdab", "decimals": 1, "framing": "tcp"},
    }


def every_second(data):
    return [b""] * 4 + ([data] + [b""] * 9) * 3


def test_a_sensor_modules_frame_whatever_the_job_took_it_for():
    ticks = every_second(bytes.fromhex("FF 04 03 01 00 FD 13 88 60"))
    first = stream_offers(ticks, Displayed.typed("25.3"), {"via": "ascii"})[0]
    assert first.keys == {
        **{"via": "frame", "start_hex": "FF 04", "length": 9, "checksum": "negated_sum8"},
        **{"checksum_from": 1, "offset": 4, "type": "int16", "scale": 0.1, "decimals": 1},
    }
    assert {"decimals_offset": 3, "scale": 1} in first.also


def test_a_monitors_code():
    ticks = [upload(0, "a01012-Rtd=41.26;Hcl-scr-Rtd=4.126")]
    offers = stream_offers(ticks, Displayed.typed("4.13"), {"via": "hj212"})
    assert (offers[0].keys["code"], offers[0].value) == ("Hcl-scr", "4.126")


def test_what_a_run_would_not_take_is_not_offered():
    assert (
        stream_offers(every_second(b"12.3,OL\r\n"), Displayed.typed("12.3"), {"via": "ascii"}) == []
    )


@pytest.mark.parametrize(
    ("displayed", "said"),
    [({"a": "0.0"}, "Apply gas"), ({"a": "OL"}, "not a number"), ({"": "1"}, "are: a, b")],
)
def test_a_displayed_value_that_cannot_serve(displayed, said):
    table = {"via": "ascii", "port": "COM250"}
    with pytest.raises(InputError, match=said):
        probe({"a": table, "b": table}, displayed=displayed)


def test_an_unfinished_table_is_told_of_the_search():
    with pytest.raises(InputError, match=r"(?s)type: this is required.*--displayed"):
        probe({"a": {"via": "modbus", "register": 0}})


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"decimals_register": 1, "scale": 0.1}, "move the point twice"),
        ({"decimals_register": 0}, "value's own register"),
        ({"decimals": 1, "flag_good": 1}, "a status needs its place"),
        ({"decimals": 1, "flag_register": 1, "flag_mask": 1, "flag_good": 2}, "never be met"),
        (FRAME | {"offset": 7}, "in bytes 1 to 7"),
        (FRAME | {"checksum_from": 5}, "must cover the value"),
        (FRAME | {"decimals_offset": 5}, "beside the value"),
    ],
)
def test_keys_that_would_misread_are_refused(keys, said):
    table = keys if "via" in keys else {"via": "modbus", "register": 0, "type": "int16"} | keys
    with pytest.raises(InputError, match=said):
        probe({"a": table})


@pytest.mark.slow
def test_through_the_board(tmp_path):
    board = BenchPort(rig_for(plan_of("cems")))
    board.rig.plant.display = {"HCl": "0.00", "CO": "41.27"}.get
    job = tmp_path / "job.toml"
    job.write_text('[sources.CO]\nvia = "modbus"\nregister = 3', "utf-8")
    status, said = command(board, "probe", job, "--displayed", "CO=41.27")
    assert status == 0
    assert 'register = 2, type = "float32", decimals = 2' in said.partition("Setting 2")[0]


def test_a_setting_that_agrees_is_kept_under_its_model(plug_in, tmp_path):
    device = plug_in(TextDevice, 0)
    device.line, device.job["request_hex"] = "CO={v}\n", None
    job, kept = tmp_path / "job.toml", tmp_path / "models.toml"
    text = 'spec = "cems"\ndetails.model = "C-2"\n[sources.CO]\nvia = "ascii"\nport = "COM3"\n'
    job.write_text(text, "utf-8")
    with pytest.raises(InputError, match="nothing was kept"):
        keep_settings(job, probe_job(job, displayed={"": device.displayed}), kept)
    job.write_text(f'{text}prefix = "CO="', "utf-8")
    keep_settings(job, probe_job(job, displayed={"": device.displayed}), kept)
    [setting] = read_settings(kept)
    assert (setting.model, setting.name, setting.keys) == (
        "C-2",
        "CO",
        {"via": "ascii", "prefix": "CO="},
    )


def test_a_value_that_the_procedure_would_refuse_is_not_shown(plug_in, tmp_path):
    """A run takes up to twice the full scale."""
    device = plug_in(TextDevice, 0)
    device.line, device.job["request_hex"] = "6553.5\n", None
    job = tmp_path / "job.toml"
    keys = (
        'spec = "acrylonitrile"\nfull_scale = 100\ndetector = "fixed"\ncylinders = [20, 50, 80]\n'
    )
    job.write_text(f'{keys}sources.instrument = {{ via = "ascii", port = "COM3" }}', "utf-8")
    assert probe_job(job)["instrument"].fault.en == "is out of range (6553.5)"
