"""Finds the reading in a line of text from an instrument."""

from rig.base.causes import Cause
from rig.drivers.ascii_number import leading_number
from rig.drivers.ascii_words import names_an_error, stands_for_a_value, voids_a_number, words_of
from rig.drivers.errors import DeviceError
from rig.drivers.lines import PADDING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any


def _in_a_word(character: bytes) -> bool:
    return character.isalpha() or character.isdigit() or character == b"_"


def _word_end(line: bytes, word: bytes, may_follow_number: bool) -> int:
    """Where `word` ends in `line`, or -1. "CO" is in neither "HCO" nor "CO2"."""
    start = line.find(word)
    while start >= 0:
        end = start + len(word)
        before = line[start - 1 : start]
        is_unit = may_follow_number and before.isdigit() and word[:1].isalpha()
        joined = _in_a_word(before) and _in_a_word(word[:1]) and not is_unit
        if not (joined or (_in_a_word(word[-1:]) and _in_a_word(line[end : end + 1]))):
            return end
        start = line.find(word, start + 1)
    return -1


def _has_digit(text: bytes) -> bool:
    for byte in text:  # noqa: SIM110 (a generator costs three times as much on a board)
        if 48 <= byte <= 57:
            return True
    return False


def _unwrapped(line: bytes) -> bytes:
    """Without the brackets of <CO 12.3>, or the checksum of $CO,12.3*3E, which look like flags."""
    if line[:1] == b"<" and line.find(b">") == len(line) - 1:
        return line[:-1]
    if line[:1] == b"$" and line[-3:-2] == b"*":
        total = 0
        for byte in line[1:-3]:
            total ^= byte
        if line[-2:].upper() == ("%02X" % total).encode():
            return line[:-3]
    return line


class LineFormat:
    """Where one source's value is in a line, by the keys of the plan."""

    def __init__(self, config: "dict[str, Any]", others: "Sequence[dict[str, Any]]" = ()) -> None:
        """`others` are the sources on its port. What they read says nothing of this value."""
        self.prefix, self._separator, self._require = (
            config[key].encode() for key in ("prefix", "separator", "require")
        )
        self._field = config["field"]
        self._reject = [word.encode() for word in config.get("reject", ())]
        alike = [each for each in others if each["prefix"] == config["prefix"]]
        self._value_fields = [self._field] + [each["field"] for each in alike]
        names = b" ".join(each["prefix"].encode() for each in others if each not in alike)
        self._other_names = [word for word in words_of(names) if word != b"="]
        self._known: tuple[bytes, bytes, str | None] = b"", b"", None

    def find_reading(self, line: bytes, echo: bytes = b"") -> str | None:
        """None where the line is about something else, or is an acknowledgement or an echo."""
        if line != self._known[0] or echo != self._known[1]:  # a steady instrument repeats itself
            self._known = line, echo, self._read(line, echo)
        return self._known[2]

    def _read(self, line: bytes, echo: bytes) -> str | None:
        line = line.strip(PADDING)
        text = _unwrapped(line)
        if line.lstrip(b">#$ ") == echo.lstrip(b">#$ "):
            return None
        start = _word_end(line, self.prefix, False)
        rejected = any(_word_end(line, word, True) >= 0 for word in self._reject)
        if start < 0:
            # Another quantity's flag is not ours, but an error in place of the whole line is.
            alone = line[:3].upper() in b"ERR FAU FAI OVE NAK \x15".split() and names_an_error(line)
            if not (alone or (rejected and not _has_digit(line))):
                return None
            rejected = True
        text = text[start:]
        if not (rejected or self.prefix or self._separator):
            text = _after_echo(text, echo)
        number = None if rejected else self._number(text)
        if number and start > len(self.prefix):  # a status may lead the line
            leading = words_of(line[: start - len(self.prefix)])
            rejected = len(leading) == 1 and voids_a_number(leading[0], self._other_names)
        if rejected or (number and _word_end(line, self._require, True) < 0):
            raise DeviceError(Cause("flagged", "flagged its value"))
        return number

    def _number(self, whole: bytes) -> str | None:
        separator, fields = self._separator, [whole]
        if separator:
            fields = whole.split() if separator == b" " else whole.split(separator)
        text = fields[self._field - 1] if self._field <= len(fields) else None
        try:
            # Between semicolons a comma is a decimal mark. Elsewhere it may part two numbers.
            number = leading_number(
                (text or b"").replace(b",", b"." if separator == b";" else b",")
            )
        except DeviceError as error:
            if error.args[0].code == "flagged" or self._has_no_value(whole, text):
                raise
            if text is None and _has_digit(whole):
                raise DeviceError(Cause("few_fields", "sent too few fields"))
            if text and _has_digit(text) and (self.prefix or not text[:2].isalpha()):
                raise DeviceError(Cause("garbled", "sent a number that cannot be read"))
            return None
        digits = number.lstrip("+-").encode()
        rest = (text or b"").lstrip(b" \t+-")[len(digits) :]
        if names_an_error(rest) or self._is_voided(rest, fields):
            raise DeviceError(Cause("flagged", "flagged its value"))
        return number

    def _is_voided(self, rest: bytes, fields: list[bytes]) -> bool:
        """By a word after the number, or in the fields before it, as in 0.0,OL or OL,GS,0.0."""
        field = self._field
        end = min([len(fields) + 1] + [each for each in self._value_fields if each > field])
        after = b" ".join([rest] + fields[field : end - 1])
        # What follows another source's value is about that one.
        before = b"" if min(self._value_fields) < field else b" ".join(fields[: field - 1])
        return voids_a_number(after, self._other_names) or voids_a_number(before, self._other_names)

    def _has_no_value(self, whole: bytes, field: bytes | None) -> bool:
        """Whether the instrument says so, in a line that is neither damaged nor small talk."""
        if not _has_digit(whole):
            return bool(self.prefix) or stands_for_a_value(whole)
        if field is None:
            return stands_for_a_value(whole)
        return stands_for_a_value(field) or (self._field > 1 and not _has_digit(field))


def _after_echo(line: bytes, echo: bytes) -> bytes:
    """Some repeat the request, without its address byte, ahead of the value."""
    if echo[:1] > b"~" and not line.startswith(echo):
        echo = echo[1:]
    rest = line[len(echo) :]
    runs_on = echo[-1:] in b"0123456789.+-" and rest[:1] not in b" =:"
    return rest.lstrip(b" =:") if line.startswith(echo) and not runs_on else line
