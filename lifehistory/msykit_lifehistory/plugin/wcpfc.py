"""The public table of bycatch of the Western and Central Pacific Fisheries Commission."""

from msykit.plugin import FileTable, Format, Tidy

_GROUPS = {"BRD": "bird", "MAM": "mammal", "SHK": "shark or ray", "TTX": "turtle"}
_ROLES = {
    "caught": "Observed Captures",
    "rate": "Observed Capture Rate",
    "dead": "Observed Mortalities",
    "alive": "Observed Live Releases",
}


class Wcpfc(Format):
    """WCPFC's observed captures by year, cell and species, with their rates."""

    name = "wcpfc"
    title = "WCPFC's public table of bycatch"
    parts = ("observed",)
    headers = ("Species Category", "Species")
    example = (
        "Calendar Year,Species Category,Species (or group),Observed Captures (number),"
        "Observed Capture Rate (per 1000 hooks),Observed Mortalities (number)\n"
        "2013,BRD,ALBATROSSES NEI,2,0.02,1\n2013,SHK,BLUE SHARK,40,0.4,6\n"
    )

    def tidy(self, table: FileTable) -> list[Tidy]:
        category = table.find("Species Category")
        if category:
            groups = [_GROUPS.get(code, code) for code in table.texts(category)]
            table = table.with_column(category, groups)
        roles = {role: table.find(header) for role, header in _ROLES.items()}
        return [Tidy(table, roles | {"group": category}, passes_over=False)]
