"""Characters that look like others, as PDFs, input methods and old Windows programs give them."""

import re
import unicodedata

# The ideograph that each radical from U+2E80 on stands for, by Unicode's property
# Equivalent_Unified_Ideograph. A dash is one that has none in ordinary use.
_RADICALS = (
    "-厂乛乚乙亻冂-刀刂卜㔾小小兀尣尢-巳幺彑-忄心扌攵-旡日月歺母"
    "民氵氺灬爫爫丬牛犭王-目示礻-糹纟罓罒㓁冗-羊--耂肀聿肉-艹艹"
    "艹虎衤覀西见角-讠贝-车辶辶辶邑钅長镸长门-阝雨青韦页风飞食-飠"
    "饣-马骨鬼鱼鸟卤麦黄黾斉齐歯齿竜龙龜亀龟"
)
# Windows keeps GBK's last 80 characters, such as 䶮, at private codes from U+E815 on.
_LAST_OF_GBK = b"".join(bytes((0xFE, low)) for low in range(0x50, 0xA1) if low != 0x7F)
_SAME = {
    **{0x2E80 + n: each for n, each in enumerate(_RADICALS) if each != "-"},
    **{0xE815 + n: each for n, each in enumerate(_LAST_OF_GBK.decode("gb18030"))},
    # A simplified Chinese font draws these two radicals as the simplified characters.
    0x2F3E: "户",
    0x2FAD: "青",
}
_INVISIBLE = re.compile(
    "[\u00ad\u034f\u200b-\u200f\u202a-\u202e\u2060-\u2062\u2066-\u2069\ufe00-\ufe0f\ufeff"
    "\U000e0100-\U000e01ef]"
)
# Kangxi radicals, ligatures, mathematical and full-width letters and digits, and fixed spaces.
_HAS_PLAIN_FORM = re.compile(
    "[\u2f00-\u2fd5\ufb00-\ufb06\U0001d400-\U0001d7ff０-９Ａ-Ｚａ-ｚ\u00a0\u2007\u202f]"
)
_WIDE_SIGN_IN_A_CODE = re.compile("(?<=[0-9A-Za-z])[－．／＿＃＋]+|[－／＿＃＋]+(?=[0-9A-Za-z])")
_GREEK_CAPITALS = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", "ABEZHIKMNOPTYXo")
_SMALL_LETTERS_AND_SIGNS = str.maketrans(
    "авекмнорстухіјѕ×戶靑○◯•‧・∙⋅【〔[】〕]“”‘’", "abekmhopctyxijsx户青〇〇·····((()))\"\"''"
)


def _compatible(match: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", match[0])


def plain_text(typed: str) -> str:
    """In the ordinary characters that it looks like. Chinese punctuation and m³ stay."""
    if typed.isascii():
        return typed
    text = _INVISIBLE.sub("", typed.translate(_SAME).translate(_SAME))  # GBK's end has radicals
    text = _WIDE_SIGN_IN_A_CODE.sub(_compatible, _HAS_PLAIN_FORM.sub(_compatible, text))
    return unicodedata.normalize("NFC", text)


def skeleton(typed: str) -> str:
    """What texts that a reader cannot tell apart have in common. It is never shown."""
    text = unicodedata.normalize("NFKC", plain_text(typed)).translate(_GREEK_CAPITALS)
    return text.casefold().translate(_SMALL_LETTERS_AND_SIGNS)
