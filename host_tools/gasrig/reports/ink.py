"""A scan or a photograph of a seal or a signature, made ready to lie on a page."""

import io
import warnings

from gasrig.common.errors import InputError
from gasrig.common.text import Text, located

LARGEST_PICTURE_BYTES = 10_000_000
_MOST_PIXELS, _LONGEST_SIDE = 50_000_000, 500  # 300 dots an inch on a seal of 42 mm
_PAPER, _INK = 215, 150  # what is lighter than the first is left out, and the second is opaque
_UNUSABLE = Text(
    "This is not a PNG or JPEG picture of up to 10 MB and 50 million pixels.",
    "图片须为 PNG 或 JPEG 格式，不超过 10 MB、5000 万像素。",
)
_BLANK = Text("The picture shows nothing but paper.", "图片是空白的。")


def ink_of(content: bytes) -> bytes:
    """A PNG without the paper and the margins."""
    from PIL import Image, ImageChops, ImageOps

    try:
        with warnings.catch_warnings(action="ignore"):
            opened = Image.open(io.BytesIO(content), formats=("PNG", "JPEG"))
        if len(content) > LARGEST_PICTURE_BYTES or opened.width * opened.height > _MOST_PIXELS:
            raise ValueError
        picture = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise InputError(located(_UNUSABLE, key="file")) from None
    red, green, blue, opacity = picture.split()
    darkest = ImageChops.darker(ImageChops.darker(red, green), blue)
    ink = darkest.point(lambda v: max(0, min(255, 255 * (_PAPER - v) // (_PAPER - _INK))))
    picture.putalpha(ImageChops.darker(ink, opacity))
    if not (box := picture.getbbox()):
        raise InputError(located(_BLANK, key="file"))
    picture = picture.crop(box)
    picture.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    picture.info.clear()  # a camera's profile may be one that PDF/A forbids
    picture.save(made := io.BytesIO(), "PNG")
    return made.getvalue()
