"""How sure a stock's answer is, in words."""

from collections.abc import Iterator

from msykit._core.inputs.stock import FROM_EFFORT
from msykit._core.outputs.assessment import Assessment
from msykit._core.outputs.checks import CHECKLIST, ONE_STEP
from msykit._core.outputs.contents import (
    data_of,
    described,
    is_from_lengths,
    on_checklist,
    uses_index,
)
from msykit._core.wording import counted, joined
from msykit._review.checks.index_checks import JOINT
from msykit._storage.tables import Row, has_result

# For each check that can be flagged: what that means, and what to do.
_FLAGS = {
    "mohn_rho": (
        "The estimates of {} shift one way as years of data are added. "
        "Treat the latest year with care."
    ),
    "mase": (
        "For {}, the fit predicts no better than repeating the last value. "
        "Put little weight on its projections."
    ),
    "runs_test": (
        "The model does not follow {} well: it stays too high or too low for years at a time. "
        "Check whether catchability or the fishery changed."
    ),
    ONE_STEP: (
        "The residuals of {} are not as the model assumes, so its intervals may be too narrow. "
        "See “Diagnostics”."
    ),
    "leave_one_out": (
        "The result moves by over 20% when one index is left out ({}). "
        "Check that each index follows the whole stock."
    ),
    "prior_sensitivity": (
        "The estimates of {} move by over 10% when a prior is shifted. "
        "Check the priors named under “Diagnostics”."
    ),
    "prior_overlap": (
        "The data say little about {}, so the result mostly repeats what was assumed (the prior). "
        "Check that this has a good source."
    ),
}


def basis(fit: Assessment) -> str:
    """A sentence that names the method, and the data that it used."""
    if is_from_lengths(fit):
        years = counted(fit.data.sizes.get("year", 1), "year")
        return f"The answer comes from the method '{fit.method}', with {years} of lengths."
    stock = fit.stock
    data = []
    if len(stock.years):
        data.append(f"{len(stock.years)} years of catch")
    uses_effort = data_of(fit).attrs.get("uses_effort")
    indices = [one for one in stock.indices if not (uses_effort and one.name == FROM_EFFORT)]
    if uses_effort:
        data.append("the effort")
    if indices and uses_index(fit):
        data.append(f"{counted(len(indices), 'index', 'indices')} of abundance")
    elif data and not uses_effort:
        data.append("no index of abundance")
    return f"The answer comes from the method '{fit.method}', with {joined(data)}."


def agreement(rows: list[Row]) -> str:
    """What the other methods say of the same stock."""
    by_verdict: dict[str, list[str]] = {}
    for row in rows:
        if has_result(row) and not row.get("headline") and "p_overfished" in row:
            by_verdict.setdefault(row["verdict"], []).append(row["method"])
    if not by_verdict:
        return ""
    sentences = ["Other methods were run too."]
    for verdict, methods in by_verdict.items():
        sentences.append(f"The verdict of {joined(methods)} is “{verdict}”.")
    return " ".join(sentences)


def stood_aside(rows: list[Row]) -> Iterator[str]:
    """Which methods would usually have led, with any warning that says why they do not."""
    for row in rows:
        if row.get("_stands_aside") and not row["headline"]:
            yield f"The method '{row['method']}' is unsuitable for this stock's verdict."
            yield from row["_warnings"]


def flagged(fit: Assessment) -> Iterator[str]:
    """A warning for each kind of diagnostic that was flagged."""
    if fit.diagnostics is None:
        return
    yield from on_checklist(fit)
    subjects: dict[str, list[str]] = {}
    for row in fit.diagnostics.to_dict("records"):
        if row["passed"] is not False or row["check"] == CHECKLIST:
            continue
        if row["check"] not in ("mase", "runs_test", "leave_one_out", ONE_STEP):
            subject = described(fit, row["quantity"]).label
        elif row["index"] == JOINT:
            subject = "the indices together"
        else:
            subject = row["index"]
        subjects.setdefault(row["check"], []).append(subject)
    for check, names in subjects.items():
        if check in _FLAGS:
            yield _FLAGS[check].format(joined(list(dict.fromkeys(names))))
        else:
            yield f"The method's own check '{check}' was flagged. See “Diagnostics”."
