"""One figure, and the forms that it can take."""

from contextlib import AbstractContextManager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from geodemog._storage.files import PathLike, choose_format, write_whole
from geodemog.study.selection import Selection

if TYPE_CHECKING:
    import matplotlib.figure

    from geodemog.figures.drawing import Drawing
    from geodemog.figures.paper import Paper
    from geodemog.figures.scene import Scene
    from geodemog.language import Language


class Figure:
    """One figure of a study, from `Study.figure`. A notebook displays it."""

    def __init__(
        self,
        name: str,
        drawing: "Drawing",
        study: Selection,
        say: "Language",
        size: "Paper | float",
    ) -> None:
        self._name, self._drawing, self._size = name, drawing, size
        self._study, self._say = study, say

    @property
    def title(self) -> str:
        """The line that heads the figure."""
        return self._drawing.title

    def save(self, path: PathLike) -> Path:
        """Write the figure to a file.

        Parameters
        ----------
        path : str or pathlib.Path
            Its ending chooses the format: .svg, .pdf, .png (300 dpi; less on sheets larger than
            A2), or .html for an iframe, which fits the reader's window whatever the size.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Raises
        ------
        InputError
            If `path` has another ending, is one of the study's inputs or cannot be written; or
            if the figure's words leave no room for it on its sheet.
        """
        kind = choose_format(path, ("svg", "png", "pdf", "html"))
        with styled(self._study):
            content = self._content(kind)
        return write_whole(path, content, self._study.inputs.settings.files)

    def to_matplotlib(self) -> "matplotlib.figure.Figure":
        """The figure as matplotlib's, to add to or to save in any of its formats.

        Returns
        -------
        matplotlib.figure.Figure
            A new one at each call, of this figure's physical size. pyplot does not manage it.
            Its one Axes is unseen and covers it, in pixels (96 an inch) from the top left.

        Raises
        ------
        InputError
            If the figure's words leave no room for it on its sheet.
        """
        from geodemog.figures.printing import to_matplotlib

        with styled(self._study):
            return to_matplotlib(self._scene())

    def _content(self, kind: str) -> str | bytes:
        if kind == "html":
            from geodemog.report.html import figure_html

            return figure_html(self._name, self._drawing, self._study, self._say)
        if kind == "svg":
            return self._svg()
        from geodemog.figures.printing import to_pdf

        return self._png() if kind == "png" else to_pdf([self._scene()], self.title)

    @cached_property
    def _paper(self) -> "Paper | None":
        """The sheet, turned to suit the figure; or None if the size is only a width."""
        from geodemog.figures.captions import canvas_of
        from geodemog.figures.paper import Paper
        from geodemog.figures.sheet import oriented

        if not isinstance(self._size, Paper):
            return None

        def country_aspect() -> float:
            canvas = canvas_of(self._study)
            return canvas.width / canvas.height

        return oriented(self._size, self._drawing, country_aspect)

    def _scene(self) -> "Scene":
        if isinstance(self._size, float):
            return self._drawing.scene(self._size, self._say)
        from geodemog.figures.sheet import sheet_scene
        from geodemog.report.logo import publisher_of

        publisher = publisher_of(self._study, self._say)
        return sheet_scene(self._drawing, self._paper or self._size, self._say, publisher)

    def _png(self) -> bytes:
        from geodemog.figures.printing import to_png

        scene = self._scene()
        if self._paper is None:
            return to_png(scene)
        # matplotlib drops a part of a pixel, which would make A4 3,507 high and not 3,508.
        dpi = self._paper.dpi
        width, height = ((round(side * dpi / 96) + 0.01) * 96 / dpi for side in self._paper.pixels)
        return to_png(replace(scene, width=width, height=height), dpi)

    def _svg(self) -> str:
        from geodemog.figures.svg import to_svg

        return to_svg(self._scene())

    def _repr_svg_(self) -> str:
        with styled(self._study):
            return self._svg()

    def __repr__(self) -> str:
        return f"<Figure {self._name!r}: {self.title}>"


def styled(study: Selection) -> AbstractContextManager[object]:
    """The office's colours and font. Imported late, as a table needs no drawing library."""
    from geodemog.figures.house_style import house_style

    return house_style(study)
