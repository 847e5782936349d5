"""`msykit check`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option


def check(
    data: Annotated[
        Path | None, Argument(help="A file for `assess`, `screen` or `psa`, or a pipeline.toml.")
    ] = None,
    *,
    observed: Annotated[Path | None, Option(metavar="FILE", help="Observers' records.")] = None,
    codes: Annotated[Path | None, Option(metavar="FILE", help="A list of species codes.")] = None,
    **options: Any,
) -> None:
    """Show how the files would be read, and each stock's data and priors. Nothing is fitted."""
    from msykit._cli.declared import pipeline_keys
    from msykit._cli.terminal.screen import show_readings, show_rows
    from msykit._core.options.catalogue import option_at
    from msykit._pipeline.planning.check import check, check_screening, is_effort_of_stocks
    from msykit._pipeline.planning.schema import Pipeline

    tables = {"observed": observed, "effort": options["effort"], "codes": codes}
    of_reading = options | {"columns": options["column"]}
    if data and data.suffix == ".toml":
        checked = check(data)
    elif any(tables.values()) and not is_effort_of_stocks(data, tables, of_reading):
        checked = check_screening({"traits": data or options["traits"], **tables}, of_reading)
    else:
        checked = check(Pipeline._parse(pipeline_keys(data, options), "Options", option_at))
    show_readings(checked.readings)
    said: list[str] = []
    for table in checked.readings:
        said += table.warnings
    show_rows(checked.rows, said)
    faulty = ["fault" in row for row in checked.rows]
    if all(faulty):
        raise Exit(2)
    if any(faulty):
        raise Exit(1)
    raise Exit(0)
