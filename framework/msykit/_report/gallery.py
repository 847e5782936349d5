"""Draw a page's figures, and any files of them."""

from contextlib import suppress

from matplotlib.figure import Figure

from msykit import plots
from msykit._core.options.run import FigureFormat
from msykit._core.outputs.assessment import Assessment
from msykit._report.pictures import Picture, picture_of
from msykit._storage.layout import Slot
from msykit.plots._drawing.files import SCREEN_DPI, for_print, to_png, to_svg
from msykit.plots._sheets import NoPlotError

# The page of a stock's headline has these one by one. For other methods they share the overview.
_OF_THE_OVERVIEW = (
    plots.catch,
    plots.biomass,
    plots.exploitation,
    plots.kobe,
    plots.viable_pairs,
    plots.production,
)
# Drawing takes as long as fitting, so only the headline and the samplers have these.
_ABSOLUTE = (plots.absolute_biomass, plots.fishing_mortality)
_OF_EVERY_METHOD = (
    plots.index_fit,
    plots.runs_test,
    plots.process_deviations,
    plots.traces,
    plots.one_step_residuals,
    plots.retrospective,
    plots.hindcast,
    plots.sensitivity,
    plots.projection,
)


class Gallery:
    """Turns figures into a page's pictures, and into files of the format that was asked for.

    `files` gathers those files, by their paths.
    """

    def __init__(self, file_format: FigureFormat | None) -> None:
        self._format = file_format
        self.files: dict[str, bytes] = {}

    def show(self, figure: Figure, path: str) -> Picture:
        """The figure for a page. `path` is where its file would lie, without a suffix."""
        svg = to_svg(figure)
        self.export(figure, path, svg)
        return picture_of(svg, path.rpartition("/")[2])

    def keep(self, figure: Figure, path: str) -> None:
        """Make a small PNG of the figure, even if no files were asked for.

        No page shows it, but every release has written it, and users' scripts pick it up.
        """
        if self._format != "png":
            self.files[f"{path}.png"] = to_png(figure, SCREEN_DPI)

    def export(self, figure: Figure, path: str, svg: str = "") -> None:
        """Make the file that was asked for, if any. An `svg` at hand is not drawn again."""
        if svg and self._format == "svg":
            self.files[f"{path}.svg"] = svg.encode()
        elif self._format:
            self.files[f"{path}.{self._format}"] = for_print(figure, self._format)

    def of_lengths(self, fit: Assessment, *, with_lengths: bool) -> dict[str, Picture]:
        """The plots of a method from lengths, by the names of their functions.

        Lengths that have no fitted line are drawn only `with_lengths`.
        """
        path = Slot(fit.scenario, fit.stock.name, fit.method).file("figures", "")
        wanted = [plots.overview, plots.indicators, plots.sensitivity]
        if with_lengths or "length_fitted" in fit.data:
            wanted.append(plots.lengths)
        pictures = {}
        for plot in wanted:
            with suppress(NoPlotError):
                figure = plot(fit)
                if plot is plots.overview:
                    pictures["overview"] = self.show(figure, path)
                    self.keep(figure, path)
                else:
                    pictures[plot.__name__] = self.show(figure, f"{path}.{plot.__name__}")
        if self._format:
            for plot in (plots.spr, plots.selectivity):
                with suppress(NoPlotError):
                    self.export(plot(fit), f"{path}.{plot.__name__}")
        return pictures

    def of_fit(self, fit: Assessment, *, leads: bool) -> dict[str, Picture]:
        """Each plot that has a meaning for the fit, by the name of its function."""
        path = Slot(fit.scenario, fit.stock.name, fit.method).file("figures", "")
        wanted = [plots.overview, *_OF_EVERY_METHOD]
        if leads:
            wanted += _OF_THE_OVERVIEW
        if leads or "superchain" in fit.draws.coords:
            wanted += _ABSOLUTE
        if fit.data.sizes.get("index", 0) > 1:
            wanted.append(plots.residuals)
        pictures = {}
        for plot in wanted:
            try:
                figure = plot(fit)
            except NoPlotError:
                continue
            if plot is not plots.overview:
                pictures[plot.__name__] = self.show(figure, f"{path}.{plot.__name__}")
                continue
            self.keep(figure, path)
            if leads:
                self.export(figure, path)
            else:
                pictures["overview"] = self.show(figure, path)
        return pictures
