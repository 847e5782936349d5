"""The form of "Assess stocks"."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

import pandas as pd

from msykit._app.forms import kinds, labels, stock_options, years
from msykit._app.forms.controls import Control
from msykit._app.forms.draft import Draft
from msykit._app.forms.files import File, Sheet, glances, named_columns
from msykit._app.forms.messages import FILES, OPTIONS, Level
from msykit._app.forms.questions import Questions, query_lost_answers
from msykit._app.forms.readiness import has_advice_with_no_fit, why_no_result
from msykit._app.forms.stock_parts import StockPart
from msykit._contract.components import Estimator
from msykit._core.errors import InputError
from msykit._core.inputs.stock import last_data_year
from msykit._core.remarks import options_in, without_place
from msykit._pipeline.planning.check import check
from msykit._pipeline.planning.plan import Plan
from msykit._pipeline.planning.scenarios import BASE
from msykit._pipeline.planning.schema import Pipeline
from msykit._reading.studies.description import describe_stock, warnings_of
from msykit._reading.studies.glance import Glance
from msykit._reading.tables.headers import Role
from msykit._storage.layout import Slot
from msykit.plots._drawing.files import to_svg
from msykit.plots._inputs import as_read

_MOST_SHOWN = 200
# Each index has several controls, and a form can send only so many.
_MOST_INDICES_SHOWN = 1000


class StocksDraft(Draft):
    """`stocks` are those that the form shows, of `stock_count`. Some are not usable."""

    kinds_of_file = kinds.OF_STOCKS
    stocks: Sequence[StockPart] = ()
    stock_count = usable_count = 0

    @property
    def previous_run(self) -> Control | None:
        """It is made anew each time, since a run may be kept while the answers stay the same."""
        return years.control_for(self.study)

    def _guess(self, files: kinds.Glances, chosen: Mapping[str, str]) -> dict[str, str]:
        return kinds.guess_for_stocks(files, chosen)

    def _glances(self, path: Path, kind: str) -> list[Glance]:
        if kind == "lengths":
            return glances(path, self.answers, "lengths")
        return glances(path, self.answers)

    def _sheet(self, file: File, glance: Glance) -> Sheet:
        """Each sheet of the main file plays its own part."""
        sheet = super()._sheet(file, glance)
        if file.kind == "effort":
            return replace(sheet, roles=labels.EFFORT_OF_STOCKS)
        if file.kind != "catch":
            return sheet
        roles = labels.ROLES[glance.part]
        if glance.part == "stocks":
            # It is taken for an ID table only until one of its columns is called the year.
            if glance.sheet:
                roles = labels.SERIES | roles
            else:
                roles = labels.SERIES
        return replace(sheet, part=glance.part, roles=roles)

    def plot(self, number: int) -> str | None:
        if number >= len(self.stocks):
            return None
        stock = self.stocks[number].stock
        if stock is None:
            return None
        return to_svg(as_read(stock))

    def _build(self) -> Pipeline | None:
        """Plan the files alone to learn the stocks. Then add the answers, and last the options."""
        options = stock_options.pipeline_keys(self.options, self._registry)
        reading = self._reading_keys()
        if reading is None:
            return None
        plan = self._plan(reading)
        if plan is None:
            return None
        self._show_readings(plan.readings)
        self._query_guesses(plan)
        self.stock_count = len(plan.stocks)
        parts = self._parts(plan)
        self.stock_keys = {part.questions.key for part in parts}
        answered = {
            part.name: part.questions.settings(partial(plan.stock_builder.last_year, given))
            for given, part in zip(plan.stocks, parts, strict=True)
        }
        values = reading | {"stock": {name: given for name, given in answered.items() if given}}
        old_names = zip(plan.stocks, parts, strict=True)
        if renamed := {old: part.name for old, part in old_names if part.name != old}:
            values["data"] = values["data"] | {"rename": renamed}
            values["select"] = [renamed.get(name, name) for name in values["select"]]
        indices = accumulate(len(part.questions.indices.controls) for part in parts[:_MOST_SHOWN])
        self.stocks = parts[: sum(count <= _MOST_INDICES_SHOWN for count in indices)]
        if values["stock"] or renamed:
            plan = self._plan(values)
        if plan is None:
            return None
        self._show_stocks(plan, parts)
        if not values["select"]:
            query_lost_answers([part.questions for part in parts], self.answers, self.messages)
        stocks = [part.stock for part in parts if part.stock]
        ends = [last_data_year(stock) for stock in stocks]
        values |= years.pipeline_keys(self.study, self.messages, ends)
        settings = reading["settings"] | options["settings"]
        if len(parts) == 1 and not (options.get("diagnostics") or options["test_rules"]):
            # One stock's fits take less time than it takes to start workers for them.
            values["execution"] = {"jobs": 1}
        return self._with_options(values | options | {"settings": settings}, plan, parts)

    def _parts(self, plan: Plan) -> list[StockPart]:
        """Each stock under the user's name for it. Its answers stay under that of the files."""
        parts, taken = [], set(plan.stocks)
        for given in plan.stocks:
            indices = plan.stock_builder.index_names(given)
            questions = Questions(given, indices, self.answers, self.messages)
            name = self.answers.get(questions.naming.key, given)
            if name != given and name in taken:
                self.messages.stop(questions.naming.key, f"Another stock is called '{name}'.")
                name = given
            taken.add(name)
            parts.append(StockPart(name, questions))
        return parts

    def _reading_keys(self) -> dict[str, Any] | None:
        """The keys of the pipeline that bear on reading, or None if the files must be mended."""
        files = self._data_files()
        has_lengths = "lengths" in files or any(sheet.part == "lengths" for sheet in self.sheets)
        keys = self._reading_answers(lambda name: has_lengths or not name.startswith("length_"))
        if self.messages.stop_reading:
            return None
        data = files | keys.get("data", {}) | {"confined": True}
        if columns := named_columns(self.sheets):
            data["columns"] = columns
        return {"select": [], "settings": {}} | keys | {"data": data}

    def _data_files(self) -> dict[str, Any]:
        """An ID file leads where there are several files of series, or none. It may name them."""
        held = [file.kind for file in self.files]
        several = []
        if "stocks" in held:
            several.append("catch")
        self._leave_out_errors_of_no_index()
        paths = self._paths_by_kind(several)
        has_series = "catch" in paths or "lengths" in paths
        if "stocks" in paths and (held.count("catch") > 1 or not has_series):
            paths["catch"] = paths.pop("stocks")
        elif not has_series:
            kind, role = self.kinds_of_file["catch"], labels.SERIES["index"]
            self.messages.stop(
                FILES,
                "Add a file of yearly catch, or of lengths. "
                f"If you have only an index, choose “{kind}” for its file, "
                f"and “{role}” for its column. "
                "For a list of species, go back and use “Screen species”.",
            )
        return paths

    def _leave_out_errors_of_no_index(self) -> None:
        """A file of errors goes with the only file of indices, if the user leaves that out."""
        has_index = any(
            sheet.part == "index"
            or Role.INDEX in sheet.glance.roles
            or "index" in sheet.chosen.values()
            for sheet in self.sheets
            if sheet.part != "se"
        )
        if has_index or len(self.used_files) == len(self.files):
            return
        for file in self.used_files:
            if file.kind == "se":
                file.kind, file.sheets = kinds.NOT_USED, []
                self.messages.add(file.control.key, "note", "It is not used, since no index is.")

    def _plan(self, values: dict[str, Any]) -> Plan | None:
        try:
            return Plan(self._pipeline(values), names_file=False)
        except InputError as error:
            self._stop(error)
            return None

    def _with_options(
        self, values: dict[str, Any], plan: Plan, parts: list[StockPart]
    ) -> Pipeline | None:
        """The options are checked apart from the files, so that a fault in one hides no stock."""
        pipeline = self._checked_pipeline(values)
        if pipeline is None or self.messages.stop_the_run:
            return None
        try:
            whole = plan if pipeline == plan.pipeline else Plan(pipeline, names_file=False)
        except InputError as error:
            self.messages.stop(OPTIONS, str(error))
            return None
        for reading in whole.readings[len(plan.readings) :]:
            for text in (*reading.warnings, *reading.faults):
                self.messages.add(OPTIONS, "warning", text)
        for note in set(whole.notes) - set(plan.notes):
            self.messages.add(OPTIONS, "warning", note)
        self.usable_count = sum(self._gives_a_result(whole, part) for part in parts)
        if not self.usable_count:
            self.messages.stop_at_every_refusal()
        return pipeline

    def _gives_a_result(self, plan: Plan, part: StockPart) -> bool:
        """Say why a stock would get no result, or none from its lengths."""
        stock, questions = part.stock, part.questions
        if stock is None:
            return False
        estimators = self._registry.classes(Estimator)
        from_lengths = [name for name in plan.methods if estimators[name].needs_lengths]
        others = [name for name in plan.methods if name not in from_lengths]
        of_lengths, place = [], questions.key
        if stock.lengths and from_lengths:
            of_lengths = why_no_result(plan, stock, from_lengths)
            if not of_lengths:
                return True
            place = questions.further["linf"].key
        if of_lengths and not others:
            of_others = of_lengths
        else:
            of_others = why_no_result(plan, stock, others or from_lengths)
        if not of_others or has_advice_with_no_fit(plan, stock):
            if of_lengths:
                level: Level = "warning" if stock.trait("linf") else "note"
                self.messages.add(place, level, "The lengths will not be used. " + of_lengths[0])
            return True
        reasons = " ".join(of_lengths[:1] or of_others)
        if part not in self.stocks:
            place = FILES
        self.messages.add(place, "refusal", f"No method can assess '{part.name}'. {reasons}")
        return False

    def _query_guesses(self, plan: Plan) -> None:
        """A file must not go unread, nor be taken for an index only because it is not the first."""
        read = {path.name.casefold() for path in plan.inputs}
        for file in self.used_files:
            name, key = file.path.name, file.control.key
            seen = [sheet.glance for sheet in file.sheets]
            is_a_guess = file.kind == "index" and key not in self.answers
            if name.casefold() not in read:
                self.messages.add(key, "warning", "It is not used: the ID file does not name it.")
            elif is_a_guess and not kinds.plainly_holds_indices(name, seen):
                text = "It may not hold only indices. Check its columns, and choose what it holds."
                self.messages.add(key, "warning", text)

    def _show_stocks(self, plan: Plan, parts: list[StockPart]) -> None:
        """Build each stock, and put its fault, warnings and notes on the form."""
        already_shown: set[str] = set()
        for reading in plan.readings:
            already_shown.update(reading.warnings)
        for part in parts:
            try:
                part.stock = stock = plan.stock_for(Slot(BASE, part.name, ""))
            except InputError as error:
                self._tell("refusal", str(error), self._place_of_fault(str(error), part))
                continue
            part.described = described = describe_stock(stock)
            for warning in warnings_of(stock):
                if warning not in already_shown:
                    self._tell("warning", warning, self._place_of_fault(warning, part))
            part.questions.ask_for_what_is_needed(stock)
            if self.study.replaced:
                part.questions.query_dated_answers(stock)
            if described["notes"]:
                self._tell("note", described["notes"], part.questions.key)
        self.usable_count = sum(part.stock is not None for part in parts)
        if not self.usable_count:
            self.messages.stop_at_every_refusal()
        self._check_species()

    def _place_of_fault(self, text: str, part: StockPart) -> str:
        """Where on the form a stock's fault or warning can best be mended."""
        if part in self.stocks and (control := part.questions.place_of(text)):
            return control
        named = {option.name for option in options_in(text)}
        place = self._place_for(text)
        is_vague = place in (FILES, *(sheet.key for sheet in self.sheets))
        if is_vague and "columns" not in named and part in self.stocks:
            return part.questions.key
        return place

    def _check_species(self) -> None:
        """Say what each name that was typed is taken to mean, if a plugin knows species."""
        keys = [part.questions.main["species"].key for part in self.stocks]
        typed = {key: self.answers[key] for key in keys if key in self.answers}
        if not typed:
            return
        try:
            rows = check(pd.DataFrame({"species": list(typed.values())})).rows
        except InputError:
            return
        for key, row in zip(typed, rows, strict=False):
            if fault := row.get("fault"):
                self.messages.add(key, "warning", without_place(fault))
            elif row.get("warnings"):
                self.messages.add(key, "warning", row["warnings"])
            elif row.get("matched_name"):
                self.messages.add(key, "note", f"msykit knows it as {row['matched_name']}.")
