"""A page's scan as a PDF image."""

from __future__ import annotations

import io
import warnings

import numpy as np
from PIL import ExifTags, Image, ImageOps, TiffImagePlugin

from firmware.bitmap import Bitmap
from host_tools.errors import InputError
from host_tools.files import MAX_IMAGE_BYTES, locate, read_bytes
from host_tools.images import load_page
from host_tools.outputs.pdf.objects import Objects
from host_tools.results import Page

_SPACES = {"L": "/DeviceGray", "RGB": "/DeviceRGB"}
_QUALITY = 90


def add_picture(objects: Objects, page: Page, data: bytes | None) -> int:
    """Add the scan: a JPEG file as it is, other colour as JPEG, and grey or black and white losslessly."""
    entries = f"/Type /XObject /Subtype /Image /Width {page.width} /Height {page.height}"
    if found := _jpeg(page, data):
        mode, jpeg = found
        return objects.add(
            f"{entries} /ColorSpace {_SPACES[mode]} /BitsPerComponent 8 /Filter /DCTDecode", jpeg
        )
    grey = load_page(page.source, page.index, data).grey
    if grey.shape != (page.height, page.width):
        raise InputError(page.source, "the file has changed since it was read")
    entries += " /ColorSpace /DeviceGray /BitsPerComponent"
    if ((grey == 0) | (grey == 255)).all():
        fax = f"/Filter /CCITTFaxDecode /DecodeParms << /K -1 /Columns {page.width} /Rows {page.height} >>"
        return objects.add(f"{entries} 1 {fax}", _group4(grey == 0))
    return objects.add_deflated(grey.tobytes(), f"{entries} 8")


def _group4(ink: Bitmap) -> bytes:
    """Fax coding, lifted out of a TIFF file of one strip."""
    file = io.BytesIO()
    Image.fromarray(ink).save(file, "TIFF", compression="group4", strip_size=ink.size)
    tags = TiffImagePlugin.TiffImageFile(io.BytesIO(file.getvalue())).tag_v2
    (start,), (length,) = tags[TiffImagePlugin.STRIPOFFSETS], tags[TiffImagePlugin.STRIPBYTECOUNTS]
    return file.getvalue()[start : start + length]


def _jpeg(page: Page, data: bytes | None) -> tuple[str, bytes] | None:
    """The mode and bytes of a JPEG, if the scan is one or is in colour, and Pillow sees it as we read it."""
    size = (page.width, page.height)
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            Image.open(locate(page.source) if data is None else io.BytesIO(data)) as image,
        ):
            upright = image.format == "JPEG" and image.getexif().get(ExifTags.Base.Orientation, 1) == 1
            if (
                upright
                and image.mode in _SPACES
                and image.size == size
                and image.info.get("adobe_transform") != 0
            ):
                return image.mode, read_bytes(page.source, MAX_IMAGE_BYTES) if data is None else data
            image.seek(page.index)
            if Image.getmodebase(image.mode) == "L":
                return None
            turned = ImageOps.exif_transpose(image).convert("RGBA")
    except Exception:  # not a file for Pillow alone, such as a PDF: the grey scan will do
        return None
    pixels = np.asarray(turned)
    if turned.size != size or pixels[..., 3].min() < 255 or (pixels[..., :2] == pixels[..., 1:3]).all():
        return None
    jpeg = io.BytesIO()
    turned.convert("RGB").save(jpeg, "JPEG", quality=_QUALITY, subsampling=0)
    return "RGB", jpeg.getvalue()
