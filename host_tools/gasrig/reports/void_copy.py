"""A copy of an issued PDF that says on each page that it no longer stands."""

import io
import json

import typst
from pyhanko.pdf_utils.reader import PdfFileReader

from gasrig.common.files import scratch_folder, write_files
from gasrig.common.text import Text
from gasrig.reports.fonts import fonts_with

# The pages are drawn afresh, so the mark is no layer to switch off, and no signature comes along.
_SOURCE = b"""
#let given = json(bytes(sys.inputs.given))
#let alert = rgb("#b3261e")
#set document(title: given.notice.first(), date: none)
#set text(font: "Noto Sans CJK SC", weight: 600, fill: alert)
#set page(paper: "a4", margin: 0pt, foreground: {
  place(bottom + center, dy: -4mm, text(size: 8.5pt, given.notice.join("\\n")))
  place(center + horizon, rotate(-35deg, box(
    stroke: 4pt + alert.transparentize(55%),
    inset: 22pt,
    text(size: 54pt, fill: alert.transparentize(55%), given.mark.join("\\n")),
  )))
})
#for number in range(given.pages) { page(image("issued.pdf", page: number + 1, width: 100%)) }
"""


def void_copy(issued: bytes, mark: Text, notice: Text) -> bytes:
    """In both languages, whichever the certificate has."""
    pages = int(PdfFileReader(io.BytesIO(issued)).root["/Pages"]["/Count"])
    given = {"pages": pages, "mark": [mark.zh, mark.en.upper()], "notice": [notice.zh, notice.en]}
    with scratch_folder() as root:
        write_files({root / "main.typ": _SOURCE, root / "issued.pdf": issued})
        fonts, inputs = fonts_with(None, root), {"given": json.dumps(given)}
        return typst.compile(root / "main.typ", root=root, font_paths=fonts, sys_inputs=inputs)
