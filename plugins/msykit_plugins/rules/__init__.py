"""Rules that turn an assessment, or the data themselves, into a catch."""

from msykit import hookimpl


@hookimpl
def msykit_rules() -> list[type]:
    from msykit_plugins.rules.precautionary import Precautionary

    return [Precautionary]
