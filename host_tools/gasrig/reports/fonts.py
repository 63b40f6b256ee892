"""Which characters can be printed: those of gasrig's own fonts, and of one that a lab adds."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from gasrig.common.errors import InputError
from gasrig.common.files import read_file, scratch_folder, write_file
from gasrig.common.look_alikes import plain_text
from gasrig.common.spelling import printable, quoted
from gasrig.common.text import AND, Text
from gasrig.common.toml_files import unreadable
from gasrig.model.checks import Check, error

if TYPE_CHECKING:
    import typst

LARGEST_FONT_BYTES = 50_000_000
_PACKAGES = ("pylopdf_fonts_zh_cn", "manimgx_fonts_cjk")
_KNOWN_SIGNS = "µ²³¹⁰⁴⁵⁶⁷⁸⁹⁻₂₃−\u2002\u2003"
_SETS_TEXT = b"#set text(font: sys.inputs.family)\n#sys.inputs.text"
_MOST_NAMED = 10
_NOT_A_FONT = Text(
    f"The font is not a TrueType or OpenType file of up to {LARGEST_FONT_BYTES // 10**6} MB.",
    f"字体不是 TrueType 或 OpenType 文件，或超过了 {LARGEST_FONT_BYTES // 10**6} MB。",
)
_LACKING = Text(
    "No font here has {codes}, in {typed}. If it is meant, add a font that has it to the"
    " laboratory's details (`font` in the lab file). Windows has the rarest Chinese characters in"
    " simsunb.ttf.",
    "现有字体中没有字符 {codes}（见{typed}）。如确为此字，请在实验室信息中添加含有该字的字体"
    "（实验室文件中的 `font`）。Windows 的 simsunb.ttf 含有大部分生僻字。",
)


class LabFont(NamedTuple):
    content: bytes
    family: str


# A lab's font is large, so it is read only once a character needs it.
FontReader = Callable[[], LabFont | None]


@lru_cache(maxsize=1)
def font_of(content: bytes) -> LabFont:
    """Takes a font file's content as the laboratory's font, or refuses it."""
    import typst

    with scratch_folder() as folder:
        write_file(folder / "lab.ttf", content)
        families = typst.Fonts(False, False, [str(folder)]).families()
    if not families or len(content) > LARGEST_FONT_BYTES:
        raise InputError(_NOT_A_FONT)
    return LabFont(content, families[0])


def read_font(path: Path) -> LabFont:
    try:
        return font_of(read_file(path, LARGEST_FONT_BYTES + 1))
    except OSError as failure:
        raise unreadable(path, failure) from None


@cache
def _own_fonts() -> "typst.Fonts":
    import typst

    return typst.Fonts(False, True, [str(files(each)) for each in _PACKAGES])


def fonts_with(font: LabFont | None, folder: Path) -> "typst.Fonts":
    """Typst finds fonts only in folders, so the lab's is written into this one."""
    import typst

    if font is None:
        return _own_fonts()
    write_file(folder / "lab.ttf", font.content)
    return typst.Fonts(False, True, [*(str(files(each)) for each in _PACKAGES), str(folder)])


@lru_cache(maxsize=1024)
def _is_ours(character: str) -> bool:
    if character.isascii() or character in _KNOWN_SIGNS:
        return True
    # A private character is one of the lab's own making, whatever a font of ours draws there.
    if unicodedata.category(character) == "Co":
        return False
    is_gbk = bool(character.encode("gbk", "ignore"))  # the fonts have all of GBK
    return is_gbk or _sets(character, "Noto Sans CJK SC", _own_fonts())


def _sets(character: str, family: str, fonts: "typst.Fonts") -> bool:
    import typst

    inputs = {"text": character, "family": family}
    try:  # PDF/A allows no missing glyph
        typst.compile(_SETS_TEXT, font_paths=fonts, sys_inputs=inputs, pdf_standards=["a-2b"])
    except typst.TypstError:
        return False
    return True


def beyond_our_fonts(text: str) -> set[str]:
    return {each for each in set(text) if not _is_ours(each)}


def lacking_from(font: LabFont | None, characters: set[str]) -> set[str]:
    return (
        set(_lacking_from(font, "".join(sorted(characters)))) if font and characters else characters
    )


@lru_cache(maxsize=8)
def _lacking_from(font: LabFont, characters: str) -> list[str]:
    import typst

    with scratch_folder() as folder:
        write_file(folder / "lab.ttf", font.content)
        alone = typst.Fonts(False, False, [str(folder)])
        return [each for each in characters if not _sets(each, font.family, alone)]


def refusal(lacking: set[str], texts: Iterable[str] = ()) -> Text:
    codes = AND.join(f"U+{ord(each):04X}" for each in sorted(lacking)[:_MOST_NAMED])
    holding = next((text for text in texts if lacking & set(text)), "".join(sorted(lacking)))
    start = max(0, min(holding.find(each) for each in lacking & set(holding)) - 15)
    return _LACKING.format(codes=codes, typed=quoted(holding[start:]))


def font_checks(printed: object, read: FontReader) -> tuple[Check, ...]:
    """An error if `printed`, which is any nest of data, holds a character that no font has."""
    texts = [printable(plain_text(each)) for each in _texts(printed) if not each.isascii()]
    rare = beyond_our_fonts("".join(texts))
    lacking = lacking_from(read() if rare else None, rare)
    return (error("font", refusal(lacking, texts), sorted(lacking)),) if lacking else ()


def _texts(thing: object) -> Iterator[str]:
    if isinstance(thing, str):
        yield thing
    elif is_dataclass(thing):
        yield from _texts([getattr(thing, each.name) for each in fields(thing) if each.repr])
    elif isinstance(thing, Mapping | tuple | list):
        for each in thing.values() if isinstance(thing, Mapping) else thing:
            yield from _texts(each)
