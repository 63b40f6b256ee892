from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware.instruments.bench import Bench, listening
from gasrig.sheets.cells import parse_quantity
from rig.drivers.ascii_number import leading_number
from rig.drivers.errors import DeviceError
from virtual.noise import Noise
from virtual.talkers import damaged

FRAMINGS = [b"%s\r\n", b"%s\r", b"%s\n", b"\x02%s\x03", b"\x02%s\x037", b"\x02%s\r\n\x0342\r\n"]


@pytest.mark.parametrize("framing", FRAMINGS)
@given(data=st.data())
def test_a_stream_joined_anywhere_and_cut_anyhow_gives_whole_values(framing, data):
    stream = (framing % b"-10.403") * 6
    stream = stream[data.draw(st.integers(0, 12)) :]
    bench = Bench("ascii")
    while stream:
        count = data.draw(st.integers(1, 30))
        bench.tick(stream[:count])
        stream = stream[count:]
    assert bench.seen == [{"-10.403"}]


@pytest.mark.parametrize("framing", [*FRAMINGS, b"%s\x03"])
def test_the_first_line_after_a_quiet_spell_is_read(framing):
    bench = listening("ascii")
    for text in ("1.5", "2.5"):
        assert bench.tick(framing % text.encode()) == [text]
        bench.run(0.9)
        assert not bench.port.reply_due


@pytest.mark.parametrize("rest", [b"03\r\n", b"12.5\r\n"])
def test_a_line_cut_by_a_pause_is_dropped_whole(rest):
    bench = listening("ascii")
    bench.tick(b"4")
    bench.run(5)
    bench.tick(rest)
    bench.tick(b"7\r\n")
    assert bench.seen == [{"7"}]


def test_a_frame_that_lost_its_end_is_dropped():
    assert listening("ascii").tick(b"\x0212\x02") == ["sends nothing readable"]


def test_a_line_that_may_have_lost_bytes_to_a_flash_write_is_dropped():
    bench = listening("ascii")
    bench.received = b"100.5\r\n" * 4 + b"100."
    bench.port.after_flash_write()
    bench.tick(b"05\r\n")
    bench.tick(b"7\r\n")
    assert bench.seen == [{"7"}]


def test_what_came_before_the_run_began_is_dropped():
    bench = Bench("ascii")
    bench.tick(b"100.5\r\n" * 5 + b"15\r\n")
    assert bench.seen == [set()]


def test_a_full_buffer_does_not_join_two_lines():
    bench = listening("ascii")
    for _ in range(20):
        bench.tick(b"123.456\r\n" * 128)  # 115,200 baud, without a pause
    assert bench.seen == [{"123.456"}]


def test_an_overlong_line_is_dropped_to_its_end():
    bench = listening("ascii")
    for data in (b"x" * 250, b" " * 250, b"5\r\n", b"6" + b" " * 400 + b"\r\n", b"7\r\n"):
        bench.tick(data)
    assert bench.seen == [{"7"}]


def test_several_sources_share_a_line_or_have_their_own():
    bench = listening("ascii", {"prefix": "CO="}, {"prefix": "CO2="}, {"prefix": "HCl="})
    assert bench.tick(b"HCO=1 CO2=400 CO=12.0\r\nHCl=3.1\r\n") == ["12.0", "400", "3.1"]
    assert bench.tick(b"CO=----\r\n") == ["sent no number", "400", "3.1"]


@pytest.mark.parametrize("delay_ms", [20, 450, 1900])
@pytest.mark.parametrize("style", [b"%(value)s\r\n", b"%(echo)s\n%(value)s\r\n>"])
def test_a_bare_reply_goes_only_to_the_source_that_asked(delay_ms, style):
    def answer(request):
        return [(delay_ms, style % {b"echo": request, b"value": request[:1] + b"0.5"})]

    bench = Bench("ascii", {"request": "1?\r"}, {"request": "2?\r"}, answer=answer)
    assert bench.run(10) == ["10.5", "20.5"]
    assert bench.seen == [{"10.5"}, {"20.5"}]


def test_the_echo_of_a_request_is_no_reading():
    bench = Bench("ascii", {"request": "01R\r"}, answer=lambda request: [(10, request)])
    assert bench.run(5) == ["sends nothing readable"]


def test_a_prompt_after_each_reply_loses_none():
    bench = Bench("ascii", {"request": "R\r"}, answer=lambda _: [(10, b"%d\r\n>" % bench.now_ms)])
    bench.sources[0].config["high"] = 1e9
    bench.run(3)
    assert bench.seen == [{"100", "1100", "2100"}]


def test_flash_waits_while_a_reply_is_due():
    bench = Bench("ascii", {"request": "R\r"}, answer=lambda _: [(250, b"1\r\n")])
    due = [bench.tick() and bench.port.reply_due for _ in range(4)]
    assert due[1:] == [True, True, False]


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        (b"C=0.403 ERR", "flagged its value"),
        (b"C=>2.000 mg/L", "sent no number"),
        (b"C=2.001 mg/L", "is out of range (2.001)"),
        (b"C=-0.2 mg/L", "is out of range (-0.2)"),
    ],
)
def test_a_bad_line_withdraws_the_value_before_it(line, fault):
    bench = listening("ascii", {"prefix": "C=", "require": "mg/L", "low": -0.1, "high": 2})
    assert bench.tick(b"C=2.000 mg/L\r\n") == ["2.000"]
    assert bench.tick(b"C=1.000 mg/L\r\n" + line + b"\r\n") == [fault]


@pytest.mark.parametrize(("period_s", "stale_s"), [(0.5, 3.5), (1, 5), (10, 32)])
def test_a_value_goes_stale_though_other_lines_keep_coming(period_s, stale_s):
    bench = listening("ascii", {"prefix": "C=", "period_s": period_s})
    bench.tick(b"C=1\r\n")
    assert all(bench.tick(b"T=20\r\n") == ["1"] for _ in range(int(stale_s * 10)))
    assert bench.tick() == ["has stopped sending"]


def test_silence_and_a_wrong_setting_are_told_apart():
    bench = listening("ascii", {"prefix": "C="})
    assert bench.tick() == ["has sent nothing"]
    assert bench.tick(b"\xf8\x80\x00") == ["sends nothing readable"]


@given(st.from_regex(rb"[-+]? ?[0-9]{0,4}\.?[0-9]{0,12}([eE][-+]?[0-9]{1,3})?", fullmatch=True))
def test_the_host_reads_whatever_the_firmware_accepts(text):
    try:
        accepted = leading_number(text)
    except DeviceError:
        return
    assert parse_quantity(accepted).value == Decimal(text.decode().replace(" ", ""))


@pytest.mark.parametrize("request_text", ["", "READ\r"])
@pytest.mark.parametrize(
    "style",
    [b"OK\r\n%s\r\n", b"%s\r\nOK\r\n", b"\x06%s\r\n> ", b"%s\r\n\x00\x00", b"\r\n%s \r\nCMD>"],
)
@pytest.mark.parametrize("chunk", [4, 100])
def test_what_comes_around_a_value_neither_disturbs_nor_withdraws_it(request_text, style, chunk):
    bench = listening("ascii", {"request": request_text})
    bench.run(0.8)
    for value in ("1.5", "2.5", "3.5"):
        data = style % value.encode()
        shown = [bench.tick(data[at : at + chunk]) for at in range(0, 40, 4 if chunk == 4 else 400)]
        assert shown[-1] == bench.run(1) == [value]
    assert (bench.sources[0].values, bench.sources[0].glitches) == (3, 0)


def test_a_request_is_sent_as_its_bytes_are_given():
    reply = [(50, b"o3 5057E-1 ppb*\nsum 0a1b\r")]
    bench = Bench("ascii", {"request_hex": "b06f330d", "scale": 0.001}, answer=lambda _: reply)
    assert bench.run(3) == ["0.5057"]
    assert (bench.last_written, bench.sources[0].sent) == (b"\xb0o3\r", "5057E-1")
    assert bench.sources[0].glitches == 0


def test_limits_are_in_the_jobs_unit():
    bench = listening("ascii", {"factor": 0.5, "low": 1, "high": 10})
    assert bench.tick(b"18.0\n") == ["9.00"]
    assert bench.tick(b"1.0\n") == ["is out of range (0.50)"]
    assert bench.sources[0].under_range


def feed(bench, *lines):
    for line in lines:
        bench.tick(line + b"\r\n")
        bench.run(0.9)


@pytest.mark.parametrize("spike", [b"19.9", b"9.9", b"499", b"49.", b"4", b"43.9", b"49.2"])
def test_once_a_line_has_shown_damage_a_changed_digit_is_a_gap(spike):
    bench = listening("ascii", {"high": 100})
    feed(bench, b"49.9", b"49.8", b"4\xb99", b"49.9", spike, b"49.9", b"49.8", b"49.8")
    assert bench.seen == [{"49.9", "49.8"}]
    assert bench.sources[0].gaps == 2


@pytest.mark.parametrize("joined", [b"112.3", b"1 12.3", b"1", b"00112.3", b"912.4"])
def test_a_gateways_heartbeat_is_never_a_value(joined):
    bench = listening("ascii")
    feed(bench, b"12.3", joined, b"12.3", b"12.3")
    assert bench.seen == [{"12.3"}]


@pytest.mark.parametrize("quiet_ticks", [1, 2, 3, 9])
def test_nor_is_one_that_comes_just_ahead_of_the_first_value(quiet_ticks):
    bench = listening("ascii")
    bench.tick(b"1")
    bench.run(quiet_ticks / 10)
    feed(bench, b"12.3", b"12.3")
    assert bench.seen == [{"12.3"}]


def test_a_true_step_that_looks_like_a_heartbeat_keeps_every_value():
    bench = listening("ascii")
    feed(bench, b"0.0", b"50.3", b"49.9", b"99.9", b"101", b"102", b"103")
    assert bench.seen == [{"0.0", "50.3", "49.9", "99.9", "101", "102"}]
    assert bench.sources[0].gaps == 0


def test_another_sources_overload_is_not_this_ones():
    bench = listening("ascii", {"separator": ","}, {"separator": ",", "field": 2})
    assert bench.tick(b"1.5,OL\n") == ["1.5", "sent no number"]
    assert bench.tick(b"OL,2.5\n") == ["sent no number", "2.5"]
    bench = listening("ascii", {"prefix": "CO"}, {"prefix": "HCl"})
    assert bench.tick(b"CO 3 HCl OL\n") == ["3", "sent no number"]


def test_a_noisy_line_keeps_a_true_step_and_its_times():
    bench = listening("ascii")
    feed(bench, b"0.0", b"0\xb90", b"0.0", b"31.5", b"43.1", b"47.4")
    assert bench.seen == [{"0.0", "31.5", "43.1"}]
    assert bench.sources[0].at_ms == 4400


def test_damage_does_not_take_the_blame_from_an_instrument_that_is_over_range():
    bench = listening("ascii")
    feed(bench, b"OVER", b"1\xb92")
    assert not bench.sources[0].line_fault
    feed(bench, *[b"1\xb92"] * 4)
    assert bench.sources[0].line_fault


def test_on_a_noisy_line_one_flag_is_a_gap_and_two_withdraw_the_value():
    bench = listening("ascii", {"require": "ppm"})
    feed(bench, b"5.0 ppm", b"5\xb90 ppm", b"5.0 ppm", b"5.0 ppm", b"5.0 pqm")
    assert (bench.tick(), bench.sources[0].line_fault) == (["5.0"], True)
    assert bench.tick(b"5.0 WAIT\r\n") == ["flagged its value"]


@pytest.mark.slow
@pytest.mark.parametrize("keys", [{}, {"prefix": "C=", "require": "ppm"}])
def test_with_a_tenth_of_lines_damaged_under_a_value_in_a_thousand_is_wrong(keys):
    """Without the guard, about one value in a hundred is."""
    noise, bench, wrong = Noise(1), listening("ascii", keys), set()
    for second in range(3000):
        line = b"%s%.1f ppm\r\n" % (keys.get("prefix", "").encode(), 49.9 + 0.15 * noise.normal())
        bench.tick(damaged(line, noise) if noise.uniform() < 0.1 else line)
        bench.run(0.4)
        if second > 100 and abs(bench.sources[0].value - 49.9) > 1:
            wrong.add(bench.sources[0].at_ms)
    assert len(wrong) < bench.sources[0].values / 1000
    assert bench.sources[0].values > 2500


@pytest.mark.parametrize(
    ("reply", "seen"), [(b"@253ACK7.60E+2;FF", {"7.60E+2"}), (b"@253ACK7.6", set())]
)
def test_a_reply_with_no_line_ending_counts_if_its_number_is_whole(reply, seen):
    keys = {"request": "@253PR1?;FF", "separator": "ACK", "field": 2}
    bench = Bench("ascii", keys, answer=lambda _: [(50, reply)])
    bench.run(5)
    assert bench.seen == [seen]
