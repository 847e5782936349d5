"""The words of the screening's page."""

from collections.abc import Iterator

import pandas as pd

from msykit_lifehistory.ranking.screening import Screening

_MOST_NAMED = 3

METHODS = """\
rmax is a population's growth under the best conditions. It is the user's; or, for birds, \
turtles and mammals, the demographic invariant of adult survival and age at first breeding; or \
the growth rate of a Leslie matrix, from litter size or, for fish, from steepness and \
calibrated on assessed stocks. r is growth under the survival rates as given. Limits are 95% \
limits from assumed errors in the traits, and from each model's own error.

p_concern is the probability that rmax/2 is at most {threshold:.3g}, the harvest rate at MSY \
below which lie {percentile:g}% of the assessed stocks in {source}. It is given from 0.01, and \
as 1 above 0.99; ties are ordered by rmax. Potential biological removal (PBR) is rmax/2, times \
the 20th percentile of abundance, times a recovery factor."""

RISK_METHODS = """\
A fleet's F is −ln(1 − catchability × overlap × season × encounter × selectivity × capture \
mortality), where a missing share is 1. Counts of bycatch and abundance take its place. The \
sustainable rate is rmax/2 or, for sharks and rays, between that and 0.41 M. Risk is low while \
F is below that rate, medium below 1.5 times it, high below twice, and else extreme. A bird, \
turtle or mammal with counts is judged by its bycatch over PBR. The rate rmax/2 and the \
classes were not checked against their source."""

REFERENCES = """\
Gislason and others (2010), for natural mortality by length. Pardo and others (2016), for that \
of sharks and rays. Niel and Lebreton (2005), for the demographic invariant. Wade (1998), for \
PBR.

Zhou and Griffiths (2008), Cortés and others (2010) and Griffiths and others (2019), for \
fishing mortality from overlap. Zhou and others (2012), for the sustainable rate of sharks.

The packaged benchmark is from the RAM Legacy Stock Assessment Database (Ricard and others \
2012), with traits from FishBase (Froese and Pauly, editors)."""

PSA_CAUTION = (
    "PSA predicts risk poorly (Hordyk and Carruthers 2018). Read it beside rmax, and beside the "
    "fishing mortality that `msykit screen --fishing` gives."
)


def opening(result: Screening) -> str:
    """Which species are of most concern, and why."""
    return "\n\n".join([*_on_risk(result), *_on_productivity(result)])


def _on_risk(result: Screening) -> Iterator[str]:
    if result._risk is None:
        return
    rated = result._labelled(result._risk.risk).dropna(subset="risk")
    at_risk = rated[rated["risk"] != "low"]
    text = f"Of {len(rated)} species whose fishing is known, {len(at_risk) or 'none'} "
    text += f"{'is' if len(at_risk) < 2 else 'are'} fished above the sustainable rate."
    text += "".join(f" {_why(row)}" for _, row in at_risk.head(_MOST_NAMED).iterrows())
    if bounded := int(at_risk["flags"].str.contains("upper bound").sum()):
        text += f" For {bounded} of those at risk, F is an upper bound, because inputs are missing."
    yield text


def _why(row: pd.Series) -> str:
    what = "its removal limit (PBR)" if "PBR" in row["basis"] else "the sustainable rate"
    text = f"{row['label']} is at {row['risk']} risk, "
    text += (
        f"at {row['f_fmsm']:.3g} times {what}"
        if row["fmsm"] > 0
        else "since it can sustain no fishing"
    )
    text += f", mostly from {row['main_fleet']}" if pd.notna(row["main_fleet"]) else ""
    return text + (
        f"; knowing {row['most_needed']} would narrow that most."
        if pd.notna(row["most_needed"])
        else "."
    )


def _on_productivity(result: Screening) -> Iterator[str]:
    ranking = result._labelled(result._ranking)
    ranked = ranking[ranking["rank"].notna()]
    names = [
        f"{row['label']} "
        f"({'by the classifier' if pd.isna(row['rmax']) else f'rmax {row.rmax:.2g}'})"
        for _, row in ranked.head(_MOST_NAMED).iterrows()
    ]
    text = f"{len(ranked)} of {len(ranking)} species could be ranked by productivity."
    if names:
        text += f" Of most concern, as they would be slowest to recover: {', '.join(names)}."
        text += (
            f" For {int((ranked['p_concern'] > 0.5).sum())} species, rmax is probably below "
            f"{2 * result.threshold:.2g}, the threshold of concern."
        )
    if result._risk is None:
        text += (
            " This says nothing of how hard they are fished: for that, give a fishing table, "
            "or bycatch and abundance."
        )
    yield text
