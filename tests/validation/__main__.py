"""Rewrite the tables of docs/validation.md: python -m tests.validation [TABLE]..."""

import sys
from functools import partial

from tests.doc_tables import markdown, replace_block
from tests.shared_data import ABSENT, DATA
from tests.validation import agreement, life_history, papers, simulation

ON_REAL_DATA = {
    "agreement": agreement.table,
    "convergence": agreement.convergence_table,
    "amsy-bsm": papers.amsy_against_bsm_table,
    "amsy-errors": papers.amsy_error_table,
    "coverage-2017": papers.coverage_table,
    "proxies": papers.proxy_table,
    "life-history": life_history.table,
}
TABLES = ON_REAL_DATA | {
    "lognormal": simulation.lognormal_table,
    "right-priors": partial(simulation.table, right_priors=True),
    "default-priors": partial(simulation.table, right_priors=False),
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(TABLES):
        raise SystemExit(f"Unknown: {', '.join(unknown)}. The tables are {', '.join(TABLES)}.")
    for name in sys.argv[1:] or TABLES:
        if name in ON_REAL_DATA and not DATA.is_dir():
            print(f"Skipped {name}: {ABSENT}.")
        else:
            replace_block("validation.md", name, markdown(TABLES[name]()))
