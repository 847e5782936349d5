"""The lengths of ICES's database of trawl surveys, DATRAS."""

from collections.abc import Sequence

import numpy as np

from msykit.plugin import FileTable, Format, Tidy, column_key

_LENGTH = ("LngtClass", "LngtClas", "LengthClass")
_OF_AGE_SAMPLES = ("CANoAtLngt", "NoAtALK")
_PER_HOUR = "CPUE_number_per_hour"
_NUMBERS = ("HLNoAtLngt", *_OF_AGE_SAMPLES, _PER_HOUR)
_NAMES = ("ScientificName_WoRMS", "ScientificName", "Species")
_CODES = ("Valid_Aphia", "ValidAphiaID", "AphiaID", "SpecCode")
# By LngtCode, whose classes are 1 mm, 5 mm, 1 cm, 2 cm and 5 cm wide.
_UNITS = {".": "mm", "0": "mm", "1": "cm", "2": "cm", "5": "cm"}
_MISSING = -9


class Datras(Format):
    """DATRAS's records HL and CA, and its catch rates by length. A length is a lower edge."""

    name = "datras"
    title = "DATRAS's lengths"
    parts = ("lengths",)
    example = "Year,LngtCode,LngtClass,HLNoAtLngt\n2022,0,180,4\n2022,1,22,9\n2022,-9,-9,-9\n"

    def recognises(self, headers: Sequence[str]) -> bool:
        keys = set(map(column_key, headers))
        return all(keys.intersection(map(column_key, names)) for names in (_LENGTH, _NUMBERS))

    def tidy(self, table: FileTable) -> list[Tidy]:
        length, count = table.find(*_LENGTH), table.find(*_NUMBERS)
        if not (length and count):
            return []
        lengths, numbers = table.numbers(length), table.numbers(count)
        # A haul with no fish has a row of zeros.
        is_measured = (
            (lengths != _MISSING) & (numbers != _MISSING) & ((lengths != 0) | (numbers > 0))
        )
        notes = ["these are a survey's fish. The methods for lengths assume those of the catch."]
        if not is_measured.all():
            unmeasured = np.count_nonzero(~is_measured)
            notes.append(f"the rows with no measured fish were left out: {unmeasured:,}.")
        table = table.where(is_measured)

        if raising := table.find("SubFactor"):
            factors = table.numbers(raising)
            table = table.with_column(
                count, table.numbers(count) * np.where(factors > 0, factors, 1)
            )
            notes.append(f"the numbers were raised by '{raising}' to those of the whole haul.")
        if code := table.find("LngtCode", "LengthCode"):
            table = table.with_column(code, _units(table, code))
        warnings = []
        if count == table.find(*_OF_AGE_SAMPLES):
            warnings.append(
                "these fish were picked for ageing, often so many from each length class, "
                "so their lengths may not be those of the stock. The records HL have all the fish."
            )

        roles = {"year": table.find("Year"), "length": length, "numbers": count, "unit": code}
        roles["species"] = table.find(*_NAMES)
        roles["stock"] = table.find("Stock") or ("" if roles["species"] else _several_codes(table))
        parts = list(map(table.find, ("Survey", "Quarter", "Gear", "Sex")))
        tidy = Tidy(
            table,
            roles | {"fleet": parts},
            length_unit="mm" if count == table.find(_PER_HOUR) else None,
            length_labels="lower",
            notes=notes,
            warnings=warnings,
        )
        return [tidy]


def _units(table: FileTable, header: str) -> list[str]:
    codes = [text.removesuffix(".0") for text in table.texts(header)]
    for row, code in enumerate(codes):
        if code not in _UNITS:
            text = "this is no code of DATRAS for a unit. Write 0 for mm, or 1 for cm."
            raise table.fault(row, header, text)
    return [_UNITS[code] for code in codes]


def _several_codes(table: FileTable) -> str:
    """The column of species' codes, if it tells several apart."""
    header = table.find(*_CODES)
    return header if header and len(set(table.texts(header))) > 1 else ""
