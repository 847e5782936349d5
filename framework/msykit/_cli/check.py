"""`msykit check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from msykit._cli.reading import ReadingOptions, with_reading_options


@with_reading_options
def check(
    *,
    data: Annotated[
        Path | None, Argument(help="What `assess`, `screen` or `psa` takes, or a pipeline.")
    ] = None,
    reading: ReadingOptions,
) -> None:
    """Show how the files would be read, and what each stock would get. Nothing is fitted."""
    keys = reading.pipeline_keys(data)
    from msykit._cli.screen import show_readings, show_rows
    from msykit._pipeline.check import check
    from msykit._pipeline.schema import Pipeline

    checked = check(data if data and data.suffix == ".toml" else Pipeline._parse(keys, "Options"))
    show_readings(checked.readings)
    show_rows(checked.rows, [text for one in checked.readings for text in one.warnings])
    faulty = ["fault" in row for row in checked.rows]
    raise Exit(2 if all(faulty) else int(any(faulty)))
