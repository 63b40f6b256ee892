"""Known frames and lines, and what they mean. Runs on CPython and on MicroPython."""

from firmware.instruments.bench import Bench, listening, source
from rig.drivers import binary_number, hj212, modbus
from rig.drivers.ascii_line import LineFormat
from rig.drivers.errors import DeviceError
from rig.instruments.digits import scaled_text

# The worked example of HJ 212-2017.
HJ212_DATA = (
    b"QN=20160801085857223;ST=32;CN=1062;PW=100000;MN=010000A8900016F000169DC0;Flag=5;"
    b"CP=&&RtdInterval=30&&"
)
HJ212_FRAME = b"##0101" + HJ212_DATA + b"1C80"
NO_NUMBER, FLAGGED = "sent no number", "flagged its value"

GARBLED = "sent a number that cannot be read"
WRONG_ORDER = "sends a float in another byte order (dcba)"
CRC = {"checksum": "crc16", "checksum_from": 0}
METER = {"separator": b" ", "field": 5, "reject": ["VOV", "MOV"]}

# A line, the settings that differ from the defaults, and the reading or the fault.
ASCII_LINES = (
    (b"0.403", {}, "0.403"),
    (b"  0.400 mg/L", {}, "0.400"),
    (b"+0020.90", {}, "+0020.90"),
    (b"-   0.012mg/L", {}, "-0.012"),
    (b"4.03E-001", {}, "4.03E-001"),
    (b"34.0\xb0C", {}, "34.0"),
    (b"34.0\xc2\xb0C", {}, "34.0"),
    (b"12%LEL", {}, "12"),
    (b"12.5\t7", {}, "12.5"),
    (b".5", {}, ".5"),
    (b">100.0", {}, NO_NUMBER),
    (b"< 0.1", {}, NO_NUMBER),
    (b"----", {}, NO_NUMBER),
    (b"--.-", {}, NO_NUMBER),
    (b"+OL", {}, NO_NUMBER),
    (b"E01", {}, NO_NUMBER),
    (b"nan", {}, NO_NUMBER),
    (b"inf", {}, NO_NUMBER),
    (b"100.0+", {}, NO_NUMBER),
    (b"100.0>", {}, FLAGGED),
    (b"12.5 ?", {}, FLAGGED),
    (b"12.5*", {}, FLAGGED),
    (b"0,403", {}, GARBLED),
    (b"1,234.5", {}, GARBLED),
    (b"12:30:05", {}, GARBLED),
    (b"05/01/2026", {}, GARBLED),
    (b"2026-01-05", {}, GARBLED),
    (b"0x1F", {}, GARBLED),
    (b"1_000", {}, GARBLED),
    (b"0.4\xb03", {}, GARBLED),
    (b"4x.9", {}, GARBLED),
    (b"\x00\x06 2.5\x00\x00", {}, "2.5"),
    (b"\x11\xff2.5", {}, "2.5"),
    (b"0.40.403", {}, GARBLED),
    (b"1e-9999999999", {}, GARBLED),
    (b"1e", {}, GARBLED),
    (b"1" * 17, {}, GARBLED),
    (b"HCO=1 CO2=2 CO=3", {"prefix": b"CO="}, "3"),
    (b"HCO=1,CO2=2,RAW_CO=4", {"prefix": b"CO="}, None),
    (b"CO2 400 CO 12", {"prefix": b"CO"}, "12"),
    (b"H2S=5", {"prefix": b"S="}, None),
    (b"CH10 7 CH1 8", {"prefix": b"CH1"}, "8"),
    (b"CO=", {"prefix": b"CO="}, NO_NUMBER),
    (b"\xe6\xb5\x93\xe5\xba\xa6:1.20", {"prefix": "浓度:".encode()}, "1.20"),
    (b"O 0210.3 T +20.5 P 1013 % 020.90 e 0000", {"prefix": b"%", "require": b"e 0000"}, "020.90"),
    (b"O 0210.3 T +20.5 P 1013 % 020.90 e 0001", {"prefix": b"%", "require": b"e 0000"}, FLAGGED),
    (b"0.403mg/L", {"require": b"mg/L"}, "0.403"),
    (b"0.403 mg/L", {"require": b"g/L"}, FLAGGED),
    (b"5.1 INVALID", {"require": b"VALID"}, FLAGGED),
    (b"5.1 ST=01", {"require": b"ST=0"}, FLAGGED),
    (b"5.1 10", {"require": b"0"}, FLAGGED),
    (b"ST,GS,+  12.50 g", {"separator": b",", "field": 3, "require": b"ST"}, "+12.50"),
    (b"US,GS,+  12.50 g", {"separator": b",", "field": 3, "require": b"ST"}, FLAGGED),
    (b"A  +014.70   +025.00 +016.02 Air", {"separator": b" ", "field": 4}, "+016.02"),
    (b"08:00;0,403;mg/L", {"separator": b";", "field": 2}, "0.403"),
    (b"08:00;1.234,5", {"separator": b";", "field": 2}, GARBLED),
    (b"1,,3", {"separator": b",", "field": 2}, NO_NUMBER),
    (b"1,2", {"separator": b",", "field": 3}, "sent too few fields"),
    (b"T23.5", {"separator": b"T", "field": 2}, "23.5"),
    (b"READ 12.5", {"request": b"READ\r"}, "12.5"),
    (b"READ12.5", {"request": b"READ\r"}, "12.5"),
    (b">READ", {"request": b"READ\r"}, None),
    (b"10.5", {"request": b"1\r"}, "10.5"),
    (b"-0.5", {"request": b"-\r"}, "-0.5"),
    (b"co 5057E-1 ppm*", {"request": b"co\r"}, "5057E-1"),
    (b"co bad cmd*", {"request": b"co\r"}, NO_NUMBER),
    (b"sum 0a1b", {}, None),
    (b"100.0 ppm OVER", {}, FLAGGED),
    (b"12.5 ppm ERR=0", {}, "12.5"),
    (b"12.5 ppm Error: none", {}, "12.5"),
    (b"12.5 ppm ERR=4", {}, FLAGGED),
    (b"12.5 recovery", {}, "12.5"),
    (b"CO=3 HCl=OVER", {"prefix": b"CO="}, "3"),
    (b"HCl=OVER", {"prefix": b"CO="}, None),
    (b"ERROR 12", {"prefix": b"CO="}, FLAGGED),
    (b"ERR=0", {"prefix": b"CO="}, None),
    (b"CO=1\xb3.5", {"prefix": b"CO="}, GARBLED),
    (b"A +014.70 +023.45 +0025.6 +0025.6 Air", METER, "+0025.6"),
    (b"A +014.70 +023.45 +0025.6 +0025.6 Air MOV", METER, FLAGGED),
    (b"A +014.70 +023.45 +0025.6 +0025.6 Air REMOVED", METER, "+0025.6"),
    (b"A +014.70 +023.45 +0025.6 ****** Air", METER, NO_NUMBER),
    (b"A +014.70 +023.45 +0025.6 XXXX Air", METER, NO_NUMBER),
    (b"A +014.70 +02", METER, "sent too few fields"),
    (b"0.0,OL", {}, FLAGGED),
    (b"0.0,OL", {"separator": b","}, FLAGGED),
    (b"0.0OL", {}, FLAGGED),
    (b"0.0 mg/m3 (o.l.)", {}, FLAGGED),
    (b"0.0;ppm;ERR", {"separator": b";"}, FLAGGED),
    (b"0.0;ppm;ERR;0", {"separator": b";"}, "0.0"),
    (b"CO=0.0 STATUS=WARMUP", {"prefix": b"CO="}, FLAGGED),
    (b"0.0 ppm \xd4\xa4\xc8\xc8\xd6\xd0", {}, FLAGGED),
    (b"OL,GS,+9999.9 g", {"separator": b",", "field": 3}, FLAGGED),
    (b"OL CO=0.0", {"prefix": b"CO="}, FLAGGED),
    (b"HCl=OL CO=3 NO=OL", {"prefix": b"CO="}, "3"),
    (b"55.0 ppm HIGH", {}, "55.0"),
    (b"20.9 %VOL", {}, "20.9"),
    (b"1.5 umol/mol NORMAL", {}, "1.5"),
    (b"<co2>4.123e2</co2>", {"prefix": b"<co2>"}, "4.123e2"),
    (b"<co2>412 </co2><st>OL</st>", {"prefix": b"<co2>"}, FLAGGED),
    (b"12.3<br>", {}, "12.3"),
    (b"12.3<", {}, FLAGGED),
    (b"<CO 12.3>", {"prefix": b"CO"}, "12.3"),
    (b"$CO,12.3*3E", {"prefix": b"$CO,"}, "12.3"),
    (b"$CO,12.4*3E", {"prefix": b"$CO,"}, GARBLED),
    (b'{"co":1.2,"err":false}', {"prefix": b'"co":'}, "1.2"),
    (b'{"co":1.2,"error_code":3}', {"prefix": b'"co":'}, FLAGGED),
    (b"16020,16010,smL/min", {"separator": b","}, "16020"),
)
# What is said around a value, and what is said in place of one, whatever the settings.
ASIDES = (b"OK", b"ok", b"ACK", b"\x06", b">", b"*", b"READY", b"Done.", b"NO ERROR", b"\x00\x00")
NO_VALUES = (
    b"ERR|Error 12|E-03|OVER|OVERRANGE|Out of range|\x15|NAK|?|OL|-OFL-|HHHH|****|-----|>100.0"
    b"|Sensor fault|\xe8\xb6\x85\xe9\x87\x8f\xe7\xa8\x8b|\xb9\xca\xd5\xcf"
).split(b"|")

# Registers as sent, their type, the scale, the decimals, and the digits worked out by hand.
REGISTERS = (
    ("0193", "uint16", 0.001, 3, "0.403"),
    ("ffff", "uint16", 0.01, 2, "655.35"),
    ("ffff", "int16", 0.01, 2, "-0.01"),
    ("ffff", "int16", 0.01, 1, "0.0"),
    ("8000", "int16", 1.0, 0, "-32768"),
    ("0019", "uint16", 10.0, 1, "250.0"),
    ("0c80", "int16", 0.0078125, 2, "25.00"),
    ("007d", "uint16", 0.01, 1, "1.2"),
    ("0087", "uint16", 0.01, 1, "1.4"),
    ("00004f74", "uint32", 0.001, 3, "20.340"),
    ("0098967f", "uint32", 0.01, 2, "99999.99"),
    ("01000001", "uint32", 1.0, 0, "16777217"),
    ("075bcd15", "int32", 0.001, 3, "123456.789"),
    ("ffffffff", "uint32", 0.000001, 6, "4294.967295"),
    ("fffffc18", "int32", 0.1, 1, "-100.0"),
    ("0162", "bcd16", 0.1, 1, "16.2"),
    ("00123456", "bcd32", 0.001, 3, "123.456"),
    ("8003", "signed_magnitude16", 0.1, 1, "-0.3"),
    ("8000", "signed_magnitude16", 0.1, 1, "0.0"),
    ("7fff", "signed_magnitude16", 1.0, 0, "32767"),
    ("3ece5604", "float32", 1.0, 3, "0.403"),
    ("42f6e979", "float32", 1.0, 6, "123.456000"),
    ("4479ffbe", "float32", 1.0, 2, "1000.00"),
    ("3f81eb85", "float32", 1.0, 2, "1.02"),  # 1.015, which float32 holds as 1.01499999
    ("b8d1b717", "float32", 1.0, 2, "0.00"),
    ("80000000", "float32", 1.0, 1, "0.0"),
    ("00000001", "float32", 1.0, 3, "0.000"),
    ("3ece5604", "float32", 1000.0, 0, "403"),
)


# As sent, the factor, and the product by hand, to the last digit that the instrument gave.
PRODUCTS = (
    ("16020", 0.001, "16.020"),
    ("+016.02", 1000.0, "16020"),
    ("5057E-1", 0.001, "0.5057"),
    ("81.23", 0.614417, "49.909"),
    ("49.9", 1.62756, "81.22"),
    ("-.5", 0.5, "-0.25"),
    ("7.", 10.0, "70"),
    ("0", 0.01, "0.00"),
)


def outcome(function, *arguments):
    try:
        return function(*arguments)
    except DeviceError as error:
        return str(error.args[0])


def check_modbus_frames():
    for unit, register, kind, frame in (
        (1, 0, "uint16", "010300000001840a"),
        (1, 0, "float32", "010300000002c40b"),
        (255, 0, "uint16", "ff030000000191d4"),
    ):
        bench = Bench("modbus", {"unit": unit, "register": register, "type": kind})
        bench.tick()
        assert bench.last_written.hex() == frame
    assert modbus.sealed(bytes.fromhex("1103006b0003"))[-2:].hex() == "7687"
    for reply, expected in (
        ("01030200017984", "1"),
        ("01030200037984", "failed its CRC"),
        ("018302c0f1", "gave Modbus exception 2 (no such register)"),
    ):
        bench = Bench("modbus")
        bench.tick()
        assert bench.tick(bytes.fromhex(reply)) == [expected], reply


def check_modbus_ascii():
    """An LRC is what brings the sum of the bytes to zero: 11 + 03 + 6B + 01 + 80 = 100."""
    for reply, expected in (
        (b":110302022BBD\r\n", "555"),
        (b":1103006B000180\r\n\x00:110302022bbd\r\n", "555"),
        (b":110302022CBD\r\n", "failed its CRC"),
        (b":1183026A\r\n", "gave Modbus exception 2 (no such register)"),
    ):
        bench = Bench("modbus", {"framing": "ascii", "unit": 17, "register": 107})
        bench.tick()
        assert bench.last_written == b":1103006B000180\r\n"
        bench.tick(reply[:5])
        assert bench.tick(reply[5:]) == [expected], reply


def check_register_digits():
    for registers, kind, scale, decimals, text in REGISTERS:
        data = bytes.fromhex(registers)
        value = binary_number.decode(data, kind, "abcd")
        for order in binary_number.BYTE_ORDERS:
            places = [ord(letter) - 97 for letter in order]
            wire = bytes(data[place] for place in places if place < len(data))
            assert binary_number.decode(wire, kind, order) == value
        assert scaled_text(value, scale, decimals) == text, registers
    for sent, factor, product in PRODUCTS:
        assert scaled_text(sent, factor) == product, sent


def check_floats_in_the_wrong_order():
    for registers, order, expected in (
        ("00004842", "dcba", "50.00"),
        ("00004842", "abcd", "sends a float in another byte order (dcba)"),
        ("077a429b", "cdab", "77.51"),
        ("077a429b", "abcd", "sends a float in another byte order (cdab)"),
        ("42480000", "badc", "198656.00"),
        ("00000000", "dcba", "0.00"),
        ("358637bd", "abcd", "0.00"),  # 1e-6, which a zero may well be
    ):
        bench = Bench("modbus", {"type": "float32", "byte_order": order, "decimals": 2})
        bench.sources[0].config["high"] = 1e6
        bench.tick()
        reply = modbus.sealed(bytes.fromhex("010304" + registers))
        assert bench.tick(reply) == [expected], (registers, order)


def check_binary_frames():
    reply = {"start_hex": "ff86", "offset": 2, "scale": 1}
    little = {"start_hex": "aac0", "offset": 2, "byte_order": "dcba", "checksum": "sum8"}
    for frame, keys, expected in (
        ("ff04030100fd138860", {}, "25.3"),
        ("ff04030100fd138860", {"scale": 1, "decimals_offset": 3}, "25.3"),
        ("ff04030100fd138860", {"flag_offset": 2, "flag_mask": 255, "flag_good": 3}, "25.3"),
        ("ff04030100fd138860", {"flag_offset": 2, "flag_mask": 1}, FLAGGED),
        ("ff04030100fe138860", {}, "failed its checksum"),
        ("ff86026047000000d1", reply, "608"),
        ("aac0d4043a0aa1601dab", dict(little, checksum_from=2), "123.6"),
        ("ff0102031234000026", {"checksum": "xor8", "type": "bcd16"}, "123.4"),
        ("ff04030100fd130118", {"checksum": "sum16"}, "25.3"),
        ("ff04030100fd138800", {"checksum": "none"}, "25.3"),
        ("ff0000000000484276", {"type": "float32", "scale": 1}, WRONG_ORDER),
        ("01030200017984", dict(CRC, start_hex="0103", length=7, offset=3), "0.1"),
    ):
        bench = listening("frame", keys)
        found = bench.tick(bytes.fromhex(frame))
        assert found == [expected], (frame, found)


def check_hj212():
    assert hj212.pack(HJ212_DATA) == HJ212_FRAME + b"\r\n"
    for line in (HJ212_FRAME, HJ212_FRAME[:-4] + b"1c80", b"\x00#" + HJ212_FRAME + b"\r\nOK"):
        frame = hj212.Frame(hj212.next_frame(line)[0])
        assert (frame.field(b"RtdInterval"), frame.field(b"Interval")) == (b"30", b"")
    assert outcome(hj212.Frame, HJ212_FRAME[:-1] + b"1") == "failed its CRC"
    head = b"QN=20160801085857223;ST=91;CN=9014;PW=100000;MN=010000A8900016F000169DC0;"
    assert frame.acknowledgement()[:-6] == b"##0087" + head + b"Flag=4;CP=&&&&"
    request = b"QN=20150530190615121;ST=31;CN=2013;PW=123456;MN=88888880000001;Flag=3;CP=&&&&"
    frame = hj212.Frame(b"##00010077" + request + b"2414")
    assert frame.has_its_length and frame.acknowledgement().startswith(b"##000100")
    # An outside implementation's reply in the 2025 edition, whose number is in the flag.
    upload = b"QN=20260706103512345;ST=21;CN=2011;PW=123456;MN=A110000_0001;Flag=9;CP=&&&&"
    assert hj212.Frame(hj212.pack(upload)[:-2]).acknowledgement() == (
        b"##0075QN=20260706103512345;ST=91;CN=9014;PW=123456;MN=A110000_0001;Flag=8;CP=&&&&0140\r\n"
    )


def check_ascii_lines():
    for line, given, expected in ASCII_LINES:
        keys = {k: v.decode() if isinstance(v, bytes) else v for k, v in given.items()}
        echo = given.get("request", b"").strip()
        found = outcome(LineFormat(source("ascii", **keys).config).find_reading, line, echo)
        assert found == expected, (line, found)


def check_what_comes_around_a_value():
    for keys in ({}, {"require": "ppm"}, {"separator": ",", "field": 2}, {"separator": " "}):
        find = LineFormat(source("ascii", **keys).config).find_reading
        for line in ASIDES:
            assert outcome(find, line) is None, (line, keys)
        for line in NO_VALUES:
            assert outcome(find, line) in (NO_NUMBER, FLAGGED), (line, keys)


CHECKS = sorted(name for name in globals() if name.startswith("check_"))

if __name__ == "__main__":
    for name in CHECKS:
        globals()[name]()
        print(name)
