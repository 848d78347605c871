"""Give a PDF what matplotlib cannot: bookmarks, and facing pages."""

import io
from collections.abc import Sequence

from pypdf import PdfWriter
from pypdf.generic import NameObject


def with_bookmarks(pdf: bytes, bookmarks: Sequence[tuple[str, int]], *, rtl: bool) -> bytes:
    """Each bookmark is a title and a page, counted from 1."""
    document = PdfWriter(clone_from=io.BytesIO(pdf))
    for title, page in bookmarks:
        document.add_outline_item(title=title, page_number=page - 1)
    document.page_mode = "/UseOutlines"
    document.page_layout = "/TwoPageRight"  # the cover alone, then pairs
    if rtl:
        document.create_viewer_preferences()[NameObject("/Direction")] = NameObject("/R2L")
    buffer = io.BytesIO()
    document.write(buffer)
    return buffer.getvalue()
