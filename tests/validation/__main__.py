"""Rewrite the tables of docs/validation.md: python -m tests.validation [TABLE]..."""

from functools import partial

from tests.doc_tables import rewrite
from tests.validation import (
    advice,
    agreement,
    closed_loop,
    doubts,
    lengths,
    life_history,
    names,
    observers,
    papers,
    real_stocks,
    replay,
    simulation,
    spict,
    successors,
    survey_level,
)

ON_REAL_DATA = {
    "surveyed": real_stocks.surveyed_table,
    "by-status": real_stocks.by_status_table,
    "verdicts": real_stocks.verdict_table,
    "overfishing": real_stocks.overfishing_table,
    "doubts": doubts.table,
    "survey-level": survey_level.table,
    "spict": spict.table,
    "spict-cases": spict.agreement_table,
    "advice": advice.table,
    "closed-loop": closed_loop.table,
    "replay": replay.table,
    "made-up": real_stocks.made_up_table,
    "calibrated": real_stocks.calibrated_table,
    "agreement": agreement.table,
    "successors": successors.table,
    "poorly-mixed": successors.poorly_mixed_table,
    "convergence": agreement.convergence_table,
    "lengths": lengths.table,
    "amsy-bsm": papers.amsy_against_bsm_table,
    "amsy-errors": papers.amsy_error_table,
    "coverage-2017": papers.coverage_table,
    "proxies": papers.proxy_table,
    "life-history": life_history.table,
    "names": names.table,
    "observers": observers.table,
    "traits": names.traits_table,
}
OTHERS = {
    "lognormal": simulation.lognormal_table,
    "right-priors": partial(simulation.table, right_priors=True),
    "default-priors": partial(simulation.table, right_priors=False),
}

if __name__ == "__main__":
    rewrite("validation.md", ON_REAL_DATA, OTHERS)
