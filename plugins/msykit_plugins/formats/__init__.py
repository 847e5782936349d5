"""The formats in which the field's own programs and databases write their tables."""

from msykit import hookimpl


@hookimpl
def msykit_formats() -> list[type]:
    from msykit_plugins.formats.datras import Datras
    from msykit_plugins.formats.elefan import Elefan
    from msykit_plugins.formats.fao import FaoDownload, YearsAcross
    from msykit_plugins.formats.ices import IcesExport
    from msykit_plugins.formats.intercatch import InterCatchCatches, InterCatchLengths
    from msykit_plugins.formats.lbb import LbbLengths
    from msykit_plugins.formats.spict import Spict, SpictList
    from msykit_plugins.formats.stock_synthesis import SynthesisCatch, SynthesisIndex

    of_series = [Spict, SpictList, SynthesisCatch, SynthesisIndex, InterCatchCatches, IcesExport]
    return [*of_series, InterCatchLengths, Datras, Elefan, LbbLengths, FaoDownload, YearsAcross]
