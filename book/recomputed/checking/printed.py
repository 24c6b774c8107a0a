"""Printed values, kept as text so that their digits give their precision."""

import math
import re
from dataclasses import InitVar, dataclass, replace
from functools import lru_cache
from typing import Any

import pandas as pd

from recomputed.checking.typography import plain
from recomputed.core.validation import require_choice
from recomputed.exhibit import Exhibit

_NUMBER = re.compile(
    r"""[(\[]?\s*(?P<sign>[-+]?)\s*
    (?P<whole>[1-9]\d{0,2}(?:[ ,]\d{3})+|\d*)
    (?:[.,](?P<fraction>\d+))?
    (?:[eE](?P<exponent>[-+]?\d+))?
    \s*%?(?P<inner>[*†‡]*)[)\]]?\s*(?P<outer>[*†‡]*|[a-d])""",
    re.VERBOSE,
)
_WORDS = "zero one two three four five six seven eight nine ten eleven twelve".split()  # noqa: SIM905
_EITHER_WAY = re.compile(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?![\d.,])")
NO_MARK = "none"


@dataclass(frozen=True)
class Reading:
    """What a printed cell says: its value, its decimal places and its significance mark."""

    value: float = math.nan
    decimals: int = 0
    mark: str = ""


@lru_cache(maxsize=20_000)
def read_number(text: str) -> Reading:
    """Read a printed cell. A dash, a blank or other text has the value NaN.

    A comma before exactly three digits separates thousands; any other is a decimal comma.

    >>> read_number("−3.30**")
    Reading(value=-3.3, decimals=2, mark='**')
    >>> [read_number(text).value for text in ("1 080 074", "(.020)", "0,125", "nine", "–")]
    [1080074.0, 0.02, 0.125, 9.0, nan]
    """
    text = plain(text)
    if text.lower() in _WORDS:
        return Reading(float(_WORDS.index(text.lower())))
    found = _NUMBER.fullmatch(text)
    if not found or not (found["whole"] or found["fraction"]):
        return Reading()
    whole, fraction = re.sub(r"\D", "", found["whole"]), found["fraction"] or ""
    exponent = int(found["exponent"] or 0)
    value = float(f"{found['sign']}{whole}.{fraction}e{exponent}")
    return Reading(value, len(fraction) - exponent, found["inner"] + found["outer"])


def read_bound(text: str) -> tuple[str, Reading] | None:
    """The sign and the limit of a cell that gives only a bound, or None for any other cell.

    >>> read_bound("p < .001"), read_bound("0.31")
    (('<', Reading(value=0.001, decimals=3, mark='')), None)
    """
    text = plain(text).replace("<=", "≤").replace(">=", "≥")
    found = re.fullmatch(r"([(\[]?)\s*[pP]?\s*([<>≤≥])(.+)", text)
    if not found or math.isnan((limit := read_number(found[1] + found[3])).value):
        return None
    return found[2], limit


@dataclass(frozen=True, eq=False)
class Printed:
    """A table as it was printed, every cell a string.

    ``decimal`` (``"."`` or ``","``) is needed if a cell such as ``1,234`` could be read two ways.

    >>> table = Printed(pd.DataFrame({"mean": ["0.50", "12"]}, index=["a", "b"]))
    >>> table.numbers["mean"].tolist(), table.half_units["mean"].tolist()
    ([0.5, 12.0], [0.005, 0.5])
    """

    text: pd.DataFrame
    title: str = ""
    exhibit: Exhibit | None = None
    aspect: str = ""
    units: pd.DataFrame | None = None
    decimal: InitVar[str | None] = None

    def __post_init__(self, decimal: str | None) -> None:
        require_choice("decimal", decimal, (None, ".", ","))
        if not all(isinstance(cell, str) for cell in self.text.to_numpy().flat):
            raise ValueError(
                "text must hold strings, since a float has lost its printed digits; "
                "read the file with dtype=str and keep_default_na=False"
            )
        for axis in self.text.axes:
            if axis.has_duplicates:
                raise ValueError(f"text repeats the label {axis[axis.duplicated()][0]!r}")
        if decimal:
            object.__setattr__(self, "text", self.text.map(_with_point, decimal=decimal))
        elif self.exhibit is None:  # in the book's own papers such a comma parts thousands
            for name, column in self.text.items():
                for cell in filter(_EITHER_WAY.search, column):
                    raise ValueError(f"column {name!r} is ambiguous: pass decimal= for {cell!r}")

    def __repr__(self) -> str:
        return f"{self.title}\n{self.text.to_string()}".strip()

    @property
    def numbers(self) -> pd.DataFrame:
        """The printed values as floats, with NaN where a cell holds no number."""
        return self.text.map(lambda cell: read_number(cell).value).astype(float)

    @property
    def half_units(self) -> pd.DataFrame:
        """How far rounding can have moved each value: half a unit of its last digit."""
        units = self.text.map(lambda cell: 10.0 ** -read_number(cell).decimals).astype(float)
        if self.units is not None:
            units = self.units.fillna(units)
        return (units / 2).where(self.numbers.notna())

    def select(self, rows: Any = slice(None), columns: Any = slice(None)) -> "Printed":
        """Part of the table. ``rows`` and ``columns`` are lists, masks or slices, as in ``loc``."""
        rows, columns = _keep_axis(rows), _keep_axis(columns)
        units = None if self.units is None else self.units.loc[rows, columns]
        return replace(self, text=self.text.loc[rows, columns], units=units)

    def rounded_to(
        self, unit: float, rows: Any = slice(None), columns: Any = slice(None)
    ) -> "Printed":
        """Declare a precision that the digits cannot show, such as 100 for ``7500``."""
        if not unit >= 0:
            raise ValueError(f"unit must not be negative, but is {unit}")
        units = 2 * self.half_units
        chosen = self.select(rows, columns).text
        units.loc[chosen.index, chosen.columns] = unit
        return replace(self, units=units)

    def exact(self, rows: Any = slice(None), columns: Any = slice(None)) -> "Printed":
        """Declare cells free of rounding, as counts are."""
        return self.rounded_to(0, rows, columns)

    def marks(self) -> "Printed":
        """The significance marks, with ``none`` for a number that has none."""
        marks = self.text.map(lambda cell: read_number(cell).mark or NO_MARK)
        return replace(self, text=marks.where(self.numbers.notna(), ""), aspect="mark", units=None)


def _with_point(cell: str, decimal: str) -> str:
    thousands = "," if decimal == "." else r"\."
    return re.sub(rf"(?<=\d){thousands}(?=\d{{3}}(?!\d))", " ", cell).replace(decimal, ".")


def _keep_axis(selector: Any) -> Any:
    return [selector] if pd.api.types.is_scalar(selector) else selector
