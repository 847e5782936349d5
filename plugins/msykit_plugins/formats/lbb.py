"""The file of lengths that LBB's script reads."""

from msykit.plugin import FileTable, Format, Tidy


class LbbLengths(Format):
    """LBB's numbers at length, in mm."""

    name = "lbb"
    title = "LBB's lengths"
    parts = ("lengths",)
    headers = ("Length", "CatchNo")
    example = "Stock,Year,Length,CatchNo\nreef,2019,200,4\nreef,2019,220,9\nreef,2019,240,2\n"

    def tidy(self, table: FileTable) -> list[Tidy]:
        roles = {"length": table.find("Length"), "numbers": table.find("CatchNo")}
        return [Tidy(table, roles, passes_over=False, length_unit="mm")]
