"""A document as PDF/A, set by Typst in the fonts that come with gasrig, and the lab's own."""

import datetime
import json
from importlib.resources import files

import typst

from gasrig.common.errors import GasrigError, InputError
from gasrig.common.files import scratch_folder, write_file
from gasrig.common.text import Language, Text
from gasrig.reports.fonts import FontReader, LabFont, beyond_our_fonts, fonts_with, lacking_from
from gasrig.reports.lab import Logo
from gasrig.reports.parts import Document
from gasrig.reports.typesetting import as_data

_SHOWS_LOGO = b'#image(read("logo", encoding: none))'
_UNDATED = datetime.date(1970, 1, 1)


def _compile(
    source: bytes,
    inputs: dict[str, str],
    logo: Logo | None = None,
    day: datetime.date = _UNDATED,
    font: LabFont | None = None,
) -> bytes:
    # The folder is all that Typst may read.
    with scratch_folder() as root:
        write_file(root / "main.typ", source)
        if logo:
            write_file(root / "logo", logo.content)
        return typst.compile(
            root / "main.typ",
            root=root,
            font_paths=fonts_with(font, root),
            sys_inputs=inputs,
            pdf_standards=["a-2b"],
            timestamp=datetime.datetime.combine(day, datetime.time(), datetime.UTC),
            pdf_tags=False,
        )


def check_logo(logo: Logo) -> None:
    """Refuses a picture that the typesetter cannot use."""
    try:
        _compile(_SHOWS_LOGO, {}, logo)
    except typst.TypstError:
        raise InputError(
            Text(
                f"The logo {logo.path} cannot be used. Save it again as a PNG, JPEG or SVG picture,"
                " in RGB colours.",
                f"标志图片 {logo.path} 无法使用。请另存为 RGB 色彩的 PNG、JPEG 或 SVG 图片。",
            )
        ) from None


def render(
    document: Document,
    language: Language,
    logo: Logo | None,
    day: datetime.date | None,
    read_font: FontReader = lambda: None,
) -> tuple[bytes, set[str]]:
    """The PDF, dated `day` so that it is the same whenever it is made, and the characters that
    no font has. Each of those is printed as its code, such as [U+1F600]."""
    data = json.dumps(as_data(document, language), ensure_ascii=False)
    rare = beyond_our_fonts(data)
    font = read_font() if rare else None
    lacking = lacking_from(font, rare)
    data = data.translate({ord(each): f"[U+{ord(each):04X}]" for each in lacking})
    source = (files(__package__) / "document.typ").read_bytes()
    try:
        inputs = {"document": data, "language": language} | ({"font": font.family} if font else {})
        content = _compile(source, inputs, logo, day or _UNDATED, font)
    except typst.TypstError as error:
        raise GasrigError(
            Text(
                f"The document could not be set: {error.message}. Check that typst 0.15 or later"
                " is installed.",
                f"文档排版失败（{error.message}）。请确认已安装 typst 0.15 或更高版本。",
            )
        ) from None
    return content, lacking
