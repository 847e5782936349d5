"""LBB's settings. One that is left unset is taken from the script's own column in the ID file."""

import re
from typing import Any, Literal, Self

from pydantic import Field

from msykit import InputError
from msykit.plugin import Settings, Stock, column_key

_COLUMNS = {
    "years": "Years.user",
    "lcut": "Lcut.user",
    "lc": "Lc.user",
    "lstart": "Lstart.user",
    "gill_net": "GausSel",
    "merge_years": "MergeLF",
    "pile": "Pile",
}


class LbbSettings(Settings):
    years: tuple[int, ...] | None = Field(default=None, description="the years to use")
    lcut: float | None = Field(default=None, ge=0, description="leave out smaller fish, cm")
    lc: float | None = Field(default=None, gt=0, description="length at first capture, cm")
    lstart: float | None = Field(default=None, gt=0, description="first length fully caught, cm")
    gill_net: bool | None = Field(default=None, description="bell-shaped selection")
    merge_years: bool | None = Field(default=None, description="pool each year with the one before")
    pile: Literal[0, 1, 999] | None = Field(default=None, description="1 corrects for pile-up")

    def _for(self, stock: Stock) -> Self:
        """The settings, with their gaps filled from the stock's row of the ID file."""
        own = self.model_dump(exclude_none=True)
        for name, column in _COLUMNS.items():
            cell: Any = stock.info.traits.get(column_key(column))
            if cell is None or name in own:
                continue
            if name == "years":
                cell = re.findall(r"[^\s,;.]+", str(cell).removesuffix(".0"))
            try:
                own[name] = getattr(LbbSettings(**{name: cell}), name)
            except InputError:
                raise InputError(
                    f"Stock '{stock.name}': LBB cannot use {cell} as its {column}. "
                    "Correct it, or leave the cell empty."
                ) from None
        return type(self)(**own)
