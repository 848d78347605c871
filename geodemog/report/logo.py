"""The publisher's logo."""

import base64
import io
from dataclasses import dataclass
from pathlib import Path

from geodemog._feedback.errors import InputError
from geodemog._feedback.said import said
from geodemog.figures.scene import Bitmap
from geodemog.figures.sheet import Publisher
from geodemog.language import Language
from geodemog.reading.load.archives import read_bytes
from geodemog.study.selection import Selection

_MOST_PIXELS = (900, 300)


@dataclass(frozen=True)
class Logo:
    """A PNG, with the size in CSS pixels at which it is printed."""

    content: bytes
    width: float
    height: float

    @classmethod
    def read(cls, path: Path) -> "Logo":
        from PIL import Image

        source, target = io.BytesIO(read_bytes(path)), io.BytesIO()
        try:
            image = Image.open(source, formats=("PNG", "JPEG", "GIF", "BMP")).convert("RGBA")
        except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
            raise InputError(said("no_logo", file=path)) from error
        image.thumbnail(_MOST_PIXELS)
        image.save(target, "PNG")
        scale = min(170 / image.width, 52 / image.height)
        return cls(target.getvalue(), image.width * scale, image.height * scale)

    @property
    def uri(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self.content).decode()}"


def publisher_of(study: Selection, say: Language) -> Publisher:
    """The organisation and the logo that study.toml gives, for a title block."""
    settings = study.inputs.settings.report
    logo = Logo.read(settings["logo"]) if "logo" in settings else None
    return Publisher(
        say.own_text(settings.get("organisation", "")),
        Bitmap(logo.content, 0, 0, logo.width, logo.height) if logo else None,
    )
