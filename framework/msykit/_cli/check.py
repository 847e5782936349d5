"""`msykit check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from msykit._cli import options


def check(
    data: Annotated[Path, Argument(help="What `assess` takes, a table of traits, or a pipeline.")],
    stocks: options.IdFile = None,
    stock: options.Selected = None,
    index: options.IndexFile = None,
    se: options.ErrorFile = None,
    traits: options.TraitsFile = None,
    column: options.Columns = None,
    sum: options.Sum = False,
    resilience: options.Resilience = None,
    r: options.R = None,
    k: options.K = None,
    start: options.Start = None,
    mid: options.Mid = None,
    mid_year: options.Year = None,
    end: options.End = None,
    anchor: options.Anchor = None,
    anchor_year: options.Year = None,
    first_year: options.FirstYear = None,
    last_year: options.LastYear = None,
    effort_creep: options.EffortCreep = None,
    index_type: options.IndexType = None,
    index_column: options.IndexColumn = None,
    interpolate: options.Interpolate = False,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
) -> None:
    """Show how the files would be read, and what each stock would get. Nothing is fitted."""
    keys = options.reading_keys(locals())
    from msykit._cli.screen import show_readings, show_rows
    from msykit._pipeline.check import check
    from msykit._pipeline.schema import Pipeline

    checked = check(data if data.suffix == ".toml" else Pipeline._parse(keys, "Options"))
    show_readings(checked.readings)
    show_rows(checked.rows)
    faulty = ["fault" in row for row in checked.rows]
    raise Exit(2 if all(faulty) else int(any(faulty)))
