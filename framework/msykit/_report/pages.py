"""Fill the report's templates."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any

import jinja2
from markupsafe import Markup, escape

from msykit._core import wording
from msykit._core.outputs.verdict import LIKELY, UNLIKELY
from msykit._core.remarks import ByName, Option, Remark, sentences, without_place
from msykit._core.terms import current_terms
from msykit._core.version import __version__
from msykit._report.listings import FILLS
from msykit._report.pictures import step_pictures
from msykit._report.sections import advice, changes
from msykit._review.kobe import COLOURS, QUADRANTS
from msykit._storage import layout

if TYPE_CHECKING:
    from msykit._core.outputs.assessment import Assessment


def _with_options(value: Any) -> Any:
    """Whatever a page shows. An option is set as code, so that no line breaks inside a flag."""
    if isinstance(value, Option) and current_terms().are_code:
        return Markup('<code class="option">{}</code>').format(value)
    if isinstance(value, Remark) and value.fix:
        fields = {"place": value.place, "fix": value.fix, **value.values}
        return Markup(_AsHtml().vformat(escape(value.template), (), fields))
    return value


class _AsHtml(ByName):
    def format_field(self, value: Any, spec: str) -> str:
        return escape(format(value, spec) if spec else _with_options(value))


@cache
def _environment() -> jinja2.Environment:
    """The templates, with the filters and functions that they may call."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("msykit._report"),
        autoescape=True,
        finalize=_with_options,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=wording.number, amount=wording.amount, chance=wording.chance)
    environment.filters.update(
        with_options=_with_options,
        sentences=sentences,
        without_place=without_place,
    )
    environment.globals.update(
        version=__version__,
        Option=Option,
        likely=LIKELY,
        unlikely=UNLIKELY,
        page_of=layout.page_of,
        quadrants=QUADRANTS,
        colours=COLOURS,
        fills=FILLS,
        advice_in_words=advice.advice_in_words,
        status_in_words=advice.status_in_words,
        is_withheld=advice.is_withheld,
        rests_on_range=advice.rests_on_range,
        verdict_rests_on=advice.verdict_rests_on,
        raises_the_catch=advice.raises_the_catch,
        change_in_words=changes.change_in_words,
        step_pictures=step_pictures,
    )
    return environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


def step_page(section: dict[str, Any]) -> str:
    return render("step.html", step=section)


def notebook_view(fit: Assessment) -> str:
    from msykit._report.sections.estimates import estimate_rows
    from msykit._report.sections.helps import what_would_help
    from msykit._storage.tables import summary_row

    rows = estimate_rows(fit)
    helps = what_would_help(fit)
    return render("notebook.html", fit=fit, row=summary_row(fit), estimates=rows, helps=helps)
