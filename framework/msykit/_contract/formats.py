"""The base class of a named format of files, and what it returns."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from msykit._contract.components import Component
from msykit._contract.file_table import FileTable
from msykit._core.inputs.stock import column_key


@dataclass(frozen=True)
class Tidy:
    """A table with a row for each year or class, and the roles of its columns.

    Parameters
    ----------
    table : FileTable
        The table, after any changes.
    roles : mapping of str to str or list of str
        The header or headers of each role, as `--column` takes them. An empty header is passed
        over, and the user's own choice for a role replaces this one.
    part : str, default=""
        The kind of table, if it is not the one that the file is read as.
    passes_over : bool, default=True
        Whether the columns that have no role are left out, with a note. If not, the reader
        treats them as it would in any file.
    length_unit : {"cm", "mm"}, default=None
        The unit of the lengths, unless the user or the file gives another.
    length_labels : {"midpoint", "lower"}, default=None
        Which point of its class a length is, unless the user says.
    notes, warnings : sequence of str, default=()
        What was assumed, and what is in doubt. Each follows the file's name and a colon.
    """

    table: FileTable
    roles: Mapping[str, str | Sequence[str]]
    part: str = ""
    passes_over: bool = True
    length_unit: Literal["cm", "mm"] | None = None
    length_labels: Literal["midpoint", "lower"] | None = None
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


class Format(Component):
    """Knows the exact headers of one kind of file, and makes it tidy. It never guesses.

    The reader then checks the tidy table as it checks any other.

    Attributes
    ----------
    title : str
        What `msykit check` calls such a file, such as "InterCatch's catches".
    parts : tuple of str, default=("catch",)
        The kinds of file that it may be given as: "catch", "index", "se", "lengths", "observed"
        or "effort". As a study's main file, it is the first.
    headers : tuple of str, default=()
        The headers that such a file must all have. Case and punctuation do not count.
    keeps_totals : bool, default=False
        Whether it is given the rows of totals that end the table. Otherwise they are set aside.
    example : str
        A small file as CSV text, on which `check_format` tries it.
    """

    kind = "format"
    title: ClassVar[str]
    parts: ClassVar[tuple[str, ...]] = ("catch",)
    headers: ClassVar[tuple[str, ...]] = ()
    keeps_totals: ClassVar[bool] = False
    example: ClassVar[str]

    def recognises(self, headers: Sequence[str]) -> bool:
        """Whether a row is this format's header. It is asked of each of a file's first rows.

        Parameters
        ----------
        headers : sequence of str
            The row's cells.

        Returns
        -------
        bool
            By default, whether it has all of the format's own `headers`.
        """
        wanted = set(map(column_key, self.headers))
        return bool(wanted) and wanted <= set(map(column_key, headers))

    @abstractmethod
    def tidy(self, table: FileTable) -> Sequence[Tidy]:
        """The tidy tables of a file that it recognised. An `InputError` refuses the file.

        Parameters
        ----------
        table : FileTable
            The rows that the user chose, under the file's own headers.

        Returns
        -------
        list of Tidy
            Usually one. With none, the file is read as if it had no format.
        """
