"""The words by which an instrument's text says that it has no value."""

# The last are NAK, and 超量, 故障 and 错误 in UTF-8 and in GBK.
_ERROR_WORDS = (
    b"ERR OVER OVR UNDER FAULT FAIL INVALID BAD NAK \x15"
    b" \xe8\xb6\x85\xe9\x87\x8f \xe6\x95\x85\xe9\x9a\x9c \xe9\x94\x99\xe8\xaf\xaf"
    b" \xb3\xac\xc1\xbf \xb9\xca\xd5\xcf \xb4\xed\xce\xf3"
).split(b" ") + [b"OUT OF"]
# These void a number that stands beside them. The last are 溢出, 过载 and 预热, likewise.
_OVERLOAD_WORDS = (
    b"OL O.L 0L OFL UFL OVL OVLD OVF OFLO OOR OR UR WARM WARMUP WARMING PREHEAT"
    b" \xe6\xba\xa2\xe5\x87\xba \xe8\xbf\x87\xe8\xbd\xbd \xe9\xa2\x84\xe7\x83\xad"
    b" \xd2\xe7\xb3\xf6 \xb9\xfd\xd4\xd8 \xd4\xa4\xc8\xc8"
).split(b" ")
_CHINESE = _OVERLOAD_WORDS[-6:]  # no space parts them from what follows
# Beside a number, these are an alarm's level or another channel's gap.
_NO_VALUE_WORDS = b"HI LO HIGH LOW FULL NAN INF N/A ? ?? ???".split()
_DENIALS = b"NO NONE OK OFF FALSE NULL".split()
_STATUS_NAMES = b"S ST STA STAT STATE STATUS FLAG RANGE".split()
_PUNCTUATION = [bytes((byte,)) for byte in b",;|\"'()[]{}<>"]


def words_of(text: bytes) -> list[bytes]:
    for mark in _PUNCTUATION:
        text = text.replace(mark, b" ")
    return text.replace(b":", b" = ").replace(b"=", b" = ").upper().split()


def names_an_error(text: bytes) -> bool:
    """Whether the first words do, and do not go on to deny it, as "ERR=0" does."""
    text = text.upper()
    for word in _ERROR_WORDS if text else ():
        start = text.find(word)
        before = text[: max(0, start)]
        if start >= 0 and not (before[-1:].isalpha() or b"=" in before or b"NO " in before):
            after = words_of(text[start:].lstrip(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ_"))
            first = ([each for each in after if each != b"="] or [b"?"])[0]
            return first not in _DENIALS and bool(first.strip(b"0"))
    return False


def _is_overload(word: bytes) -> bool:
    word = word.strip(b"+-.!*")
    return word in _OVERLOAD_WORDS or (word[:1] > b"~" and any(map(word.startswith, _CHINESE)))


def stands_for_a_value(text: bytes) -> bool:
    """Whether this is what a display shows when it has no value: OL, ----, >100 or E01."""
    text = text.strip().upper()
    word = text.strip(b"+-.! ")
    return bool(
        word in _NO_VALUE_WORDS
        or _is_overload(word)
        or (len(text) > 2 and not text.strip(b"+-.*#^_ EFHLU<>"))
        or (text[:1] in b"<>E?" and text[1:].lstrip(b" +-.")[:1].isdigit())
        or (text[-1:] == b"+" and text[-2:-1].isdigit())
        or names_an_error(text)
    )


def voids_a_number(beside: bytes, other_names: list[bytes]) -> bool:
    """Whether the words beside a number do, up to the next number or another quantity's name."""
    upper = beside.upper()
    for word in _OVERLOAD_WORDS + _ERROR_WORDS if upper else ():
        if word in upper:
            break
    else:
        return False  # as nearly always, and splitting the words takes milliseconds
    words = words_of(beside)
    for index, word in enumerate(words):
        if _is_overload(word) or (
            names_an_error(word) and names_an_error(b" ".join(words[index:]))
        ):
            return words[index - 1 : index] != [b"NO"]
        is_name = words[index + 1 : index + 2] == [b"="] and word not in _STATUS_NAMES
        if is_name or word in other_names or word.lstrip(b"+-.")[:1].isdigit():
            break
    return False
