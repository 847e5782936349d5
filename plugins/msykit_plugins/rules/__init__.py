"""Rules that turn an assessment, or the data themselves, into a catch."""

from msykit import hookimpl


@hookimpl
def msykit_rules() -> list[type]:
    from msykit_plugins.rules.constant import ConstantCatch
    from msykit_plugins.rules.dlmtool import Islope1, Itarget1
    from msykit_plugins.rules.ices.choice import Ices
    from msykit_plugins.rules.ices.fractile import Fractile
    from msykit_plugins.rules.ices.harvest_rate import Chr
    from msykit_plugins.rules.ices.trend import Rb, Rfb, TwoOverThree
    from msykit_plugins.rules.precautionary import Precautionary

    of_ices = [Ices, Rfb, Rb, Chr, TwoOverThree, Fractile]
    return [Precautionary, *of_ices, Islope1, Itarget1, ConstantCatch]
