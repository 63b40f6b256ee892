import random

import pytest
from pymodbus.framer import FramerRTU

from firmware.instruments.bench import Bench, listening, upload
from rig.drivers.hj212 import Frame, pack

GOOD = "a34041-Rtd=1.20,a34041-Flag=N"


def test_each_source_takes_its_own_pollutant():
    bench = listening("hj212", {"code": "a21005"}, {"code": "a21024"}, {"code": "21005"})
    fields = "a21005-ZsRtd=9,a21005-Rtd=12.0,a21005-Flag=N;a21024-Rtd=3.10,a21024-Flag=T"
    assert bench.tick(upload(0, fields)) == ["12.0", "flagged its value", "sends nothing readable"]


def test_a_makers_own_code():
    bench = listening("hj212", {"code": "Hcl-scr"}, {"code": "Hcl"}, {"code": "scr"})
    assert bench.tick(upload(0, "Hcl-scr-Rtd=4.126;Hcl-Rtd=7"))[:2] == ["4.126", "7"]
    assert bench.seen[2] == set()


def test_the_longest_frame_may_come_over_many_ticks():
    padding = "x" * (1036 - len(upload(0, GOOD + ";")))
    frame, bench = upload(0, f"{GOOD};{padding}"), listening("hj212")
    assert frame.startswith(b"##1024")
    for start in range(0, len(frame), 96):
        shown = bench.tick(frame[start : start + 96])
    assert shown == ["1.20"]


def test_the_2005_edition_is_read():
    data = b"ST=31;CN=2011;PW=123456;MN=7;CP=&&DataTime=20260105080000;04-Rtd=7.5,04-Flag=N&&"
    assert listening("hj212", {"code": "04"}).tick(pack(data)) == ["7.5"]


@pytest.mark.parametrize(
    ("frame", "fault"),
    [(upload(1, f"a34041-Rtd=2,a34041-Flag={flag}"), "flagged its value") for flag in "FMSDCTB"]
    + [
        (upload(1, "a34041-Flag=B"), "flagged its value"),
        (upload(1, "a34041-Rtd=,a34041-Flag=N"), "sent no number"),
        (upload(1, "a34041-Rtd=1x,a34041-Flag=N"), "sent no number"),
        (upload(1, "a34041-Rtd=9999,a34041-Flag=N"), "is out of range (9999)"),
        (pack(b"CN=2011;MN=7;CP=&&DataTime=now;a34041-Rtd=2&&"), "sent no time"),
    ],
)
def test_a_bad_frame_withdraws_the_value_before_it(frame, fault):
    bench = listening("hj212")
    assert bench.tick(upload(0, GOOD)) == ["1.20"]
    assert bench.tick(frame) == [fault]
    assert bench.tick(upload(2, GOOD)) == ["1.20"]


@pytest.mark.parametrize(
    ("frame", "fault"),
    [
        (upload(60, GOOD), "sends only old data"),
        (upload(59, "a34041-Rtd=5"), "sends only old data"),
        (upload(59, "a34041-Rtd=5,a34041-Flag=D"), "sends only old data"),
        (upload(61, "a34041-Rtd=5", sent=600), "sends only old data"),
        (upload(61, "a34041-Rtd=5", command=2051), "has stopped sending"),
        (upload(61, "a34013-Rtd=5"), "has stopped sending"),
        (b"AT+CSQ\r\n", "has stopped sending"),
    ],
    ids=["resent", "older", "older flag", "backlog", "minute mean", "other pollutant", "modem"],
)
def test_what_is_not_news_neither_replaces_nor_refreshes_a_value(frame, fault):
    bench = listening("hj212")
    bench.tick(upload(60, GOOD))
    assert all(bench.tick(frame) == ["1.20"] for _ in range(50))
    assert bench.tick(frame) == [fault]


def test_an_older_good_frame_does_not_undo_a_flag():
    bench = listening("hj212")
    bench.tick(upload(5, "a34041-Rtd=2,a34041-Flag=D"))
    bench.tick(upload(4, GOOD))
    assert bench.seen == [set()]


def test_a_frame_sent_just_after_midnight_is_no_backlog():
    data = b"QN=20260201000001000;CN=2011;CP=&&DataTime=20260131235959;a34041-Rtd=2&&"
    assert listening("hj212").tick(pack(data)) == ["2"]


def test_only_a_sound_frame_that_asks_is_acknowledged():
    bench = listening("hj212")
    bench.tick(upload(0, GOOD) + upload(1, GOOD, flag=5).replace(b"1.20", b"1.30"))
    assert bench.last_written is None
    bench.tick(upload(2, GOOD, flag=5))
    reply, bench.last_written = bench.last_written, None
    assert reply[6:-6] == b"QN=20260105080002000;ST=91;CN=9014;PW=123456;MN=7;Flag=4;CP=&&&&"
    assert (bench.tick(reply), bench.last_written) == (["1.20"], None)  # an RS-485 echo


def test_the_calibration_flag_can_be_let_through_and_no_other():
    bench = listening("hj212", {"accept_flag": "C"})
    assert bench.tick(upload(0, "a34041-Rtd=2,a34041-Flag=C")) == ["2"]
    assert bench.tick(upload(1, "a34041-Rtd=2,a34041-Flag=M")) == ["flagged its value"]


DATA = upload(0, GOOD, flag=5)[6:-6]


def with_modbus_crc(data, low_first=True):
    crc = FramerRTU.compute_CRC(data).to_bytes(2)  # in the order of Modbus's wire
    return b"##%04d%s%s\r\n" % (len(data), data, crc[:: 1 if low_first else -1].hex().encode())


BENT = {
    "Modbus's CRC": with_modbus_crc(DATA),
    "Modbus's CRC, high byte first": with_modbus_crc(DATA, False),
    "no line ending": pack(DATA)[:-2],
    "LF alone": pack(DATA)[:-2] + b"\n",
    "a length that counts the whole frame": b"##%04d" % (len(DATA) + 12) + pack(DATA)[6:],
    "eight digits before the data": b"##0001" + pack(DATA)[2:],
    "a length of three digits": b"##" + pack(DATA)[3:],
    "a length in hexadecimal": b"##%04X" % len(DATA) + pack(DATA)[6:],
    "no length": b"##" + pack(DATA)[6:],
    "spaces in a name": pack(DATA.replace(b"-Rtd=", b"- Rtd =")),
    "a CRC without its leading zero": next(
        frame[:-6] + frame[-5:]
        for n in range(999)
        if (frame := pack(DATA.replace(b"123456", b"%d" % n)))[-6:-5] == b"0"
    ),
    "a modem's words around it": b"+IPD,140:" + pack(DATA) + b"SEND OK\r\n",
    "after a frame cut short": pack(DATA)[:90] + pack(DATA),
    "milliseconds in DataTime": pack(DATA.replace(b"080000;", b"080000123;")),
    "no seconds in DataTime": pack(DATA.replace(b"080000;", b"0800;")),
    "no DataTime": pack(DATA.replace(b"DataTime=20260105080000;", b"")),
    "a QN that never changes": pack(DATA.replace(b"20260105080000000", b"20160801085857223")),
    "a QN that counts": pack(DATA.replace(b"20260105080000000", b"17")),
    "other case": pack(DATA.replace(b"a34041", b"A34041").replace(b"Rtd", b"RTD")),
    "spaces": pack(DATA.replace(b";a", b"; a").replace(b"=1.20", b"= 1.20 ")),
    "an empty flag": pack(DATA.replace(b"Flag=N", b"Flag=")),
    "semicolons only": pack(DATA.replace(b",", b";").replace(b"N&&", b"N;&&")),
    "one of several packets": pack(DATA.replace(b"Flag=5", b"Flag=7;PNUM=2;PNO=1")),
    "too long": pack(DATA.replace(b";a", b";" + b"a01012-Rtd=20.0;" * 90 + b"a")),
}


@pytest.mark.parametrize("frame", BENT.values(), ids=BENT)
@pytest.mark.parametrize("chunk", [7, 900])
def test_frames_as_monitors_bend_them(frame, chunk):
    bench = Bench("hj212")
    for start in range(0, len(frame), chunk):
        shown = bench.tick(frame[start : start + chunk])
    assert shown == ["1.20"]
    assert b";CN=9014;" in bench.last_written


def test_a_reply_has_the_monitors_own_crc():
    bench = Bench("hj212")
    bench.tick(with_modbus_crc(DATA))
    assert bench.last_written.lower() == with_modbus_crc(bench.last_written[6:-6]).lower()


@pytest.mark.parametrize(
    ("command", "flag", "reply"),
    [
        (1013, 5, "{qn};ST=91;CN=9013;PW=123456;MN=7;Flag=4;CP=&&&&"),  # table C.4 of 2017
        (9015, 9, "{qn};ST=91;CN=9013;PW=123456;MN=7;Flag=8;CP=&&&&"),
        (2081, 5, "{qn};ST=91;CN=9014;PW=123456;MN=7;Flag=4;CP=&&&&"),
        (2051, 7, "{qn};ST=91;CN=9014;PW=123456;MN=7;Flag=4;CP=&&&&"),
        (2051, 1, "ST=91;CN=9014;PW=123456;MN=7;Flag=0;CP=&&{qn};CN=2051&&"),
        (2072, 1, "ST=91;CN=9013;PW=123456;MN=7;Flag=0;CP=&&{qn}&&"),
        (9012, 5, None),
        (2051, 4, None),
    ],
)
def test_each_command_has_its_own_reply(command, flag, reply):
    given = Frame(upload(0, "PolId=a34041", command=command, flag=flag)[:-2]).acknowledgement()
    assert given == (reply and pack(reply.format(qn="QN=20260105080000000").encode()))


def test_frames_that_come_together_are_each_acknowledged():
    replies = []
    bench = Bench("hj212", answer=lambda reply: replies.append(reply[21:26]) or [])
    bench.tick(upload(1, GOOD, flag=5) + upload(2, GOOD, flag=5, command=2051))
    bench.tick()
    assert replies == [b"01000", b"02000"]


@pytest.mark.parametrize("as_hex", [False, True])
def test_encrypted_data_is_named_whatever_its_bytes(as_hex):
    plain = upload(0, GOOD, flag=9)
    start = plain.index(b"&&") + 2
    blocks = (len(plain) - 8 - start) // 16 * 16
    for seed in range(200):
        cipher = random.Random(seed).randbytes(blocks)
        cipher = cipher.hex().encode() if as_hex else cipher
        bench = Bench("hj212")
        assert bench.tick(plain[:start] + cipher + plain[start + blocks :]) == ["encrypts its data"]


@pytest.mark.parametrize("cut", [b"1.", b"a34041-Rtd=1.20,"])
def test_a_damaged_frame_is_a_gap(cut):
    bench = Bench("hj212")
    bench.tick(upload(0, GOOD))
    assert bench.tick(upload(1, GOOD).replace(cut, b"")) == ["1.20"]
    assert (bench.sources[0].at_ms, bench.sources[0].gaps) == (100, 1)
    assert bench.run(6) == ["failed its CRC"]
    assert bench.sources[0].line_fault


def test_two_values_may_be_stamped_with_one_minute():
    bench = Bench("hj212")
    bench.tick(upload(0, GOOD))
    assert bench.tick(upload(0, "a34041-Rtd=1.30", sent=30)) == ["1.30"]


def test_two_monitors_on_one_line_are_never_taken_for_one():
    other = pack(upload(1, "a34041-Rtd=9")[6:-6].replace(b"MN=7", b"MN=8"))
    bench = Bench("hj212", {}, {"mn": "7"}, {"mn": "8"})
    bench.tick(upload(0, GOOD) + other)
    assert bench.tick(upload(2, GOOD)) == ["shares its line with another monitor", "1.20", "9"]


def test_the_period_grows_to_the_monitors_own():
    bench = Bench("hj212", {"period_s": 5})
    for second in (1, 31, 91, 121):  # one is lost
        bench.run(second - bench.now_ms / 1000)
        bench.tick(upload(second, GOOD))
    assert bench.sources[0].period_ms == 30_000
    assert bench.run(60) == ["1.20"]
