"""The export of ICES's database of stock assessments."""

from collections.abc import Sequence

from msykit.plugin import FileTable, Format, Option, Remark, Tidy, column_key


class IcesExport(Format):
    """ICES's summary tables. The catch is Catches, or Landings where that is empty."""

    name = "ices-export"
    title = "ICES's export of assessments"
    example = "FishStock,Year,Landings,Catches\n" + "".join(
        f"aaa.27.1,{2001 + n},{180 + n * n},{200 + n * n}\n" for n in range(6)
    )

    def recognises(self, headers: Sequence[str]) -> bool:
        keys = set(map(column_key, headers))
        is_of_ices = not keys.isdisjoint(("fishstock", "stockkeylabel", "assessmentkey"))
        return is_of_ices and {"year", "catches", "landings"} <= keys

    def tidy(self, table: FileTable) -> list[Tidy]:
        catches, landings = table.find("Catches"), table.find("Landings")
        if table.named("catch") or not (catches and landings):
            return [Tidy(table, {}, passes_over=False)]
        note = Remark(
            "catch is '{catches}', or '{landings}' where that is empty. Choose one with {fix}.",
            code="as-ices-export",
            fix=Option("columns", key="catch"),
            catches=catches,
            landings=landings,
        )
        roles = {"catch": catches, "fallback": landings}
        return [Tidy(table, roles, passes_over=False, notes=[note])]
