"""The tables that the site offers as files: the ledger and the claims."""

import json
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell

from recomputed.publishing import notebooks
from recomputed.publishing.catalogue import Catalogue

_NUMERIC = ("recomputed", "tolerance", "as_used")
_WIDTHS = {"cell": 45, "note": 80, "statement": 80, "reason": 80, "paper": 24, "exhibit": 20}


def write(book: Catalogue, site: Path, *, resuming: bool = False) -> None:
    """Put both tables in ``site`` as CSV files and as one workbook.

    ``resuming`` says that the last build left them whole, so that only a change needs writing.
    """
    tables = {"ledger": book.ledger, "claims": book.claims}
    files = {
        site / f"{name}.csv": table.to_csv(index=False, lineterminator="\n").encode()
        for name, table in tables.items()
    }
    if resuming and all(path.is_file() and path.read_bytes() == files[path] for path in files):
        return
    for path, text in files.items():
        path.write_bytes(text)
    write_workbook(tables, site / "ledger.xlsx")
    # A script, unlike a CSV file, can be loaded by a page that was opened from disk.
    names = {key: book.names[key] for key in book.chapters}
    rows = json.dumps({"names": names, "rows": book.ledger.to_numpy().tolist()})
    notebooks.write_atomically(site / "_static" / "ledger-rows.js", f"const LEDGER = {rows};\n")


def write_workbook(tables: dict[str, pd.DataFrame], path: Path) -> None:
    """A sheet for each table. Only our own values are numbers, so no label becomes a formula."""
    workbook = Workbook(write_only=True)
    for name, table in tables.items():
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = "A2"
        for letter, column in zip("ABCDEFGHIJ", table.columns, strict=False):
            sheet.column_dimensions[letter].width = _WIDTHS.get(column, 14)
        numeric = [column in _NUMERIC for column in table.columns]
        sheet.append(list(table.columns))
        for row in table.to_numpy():
            sheet.append([_cell(sheet, *pair) for pair in zip(row, numeric, strict=True)])
    workbook.save(path)


def _cell(sheet: Any, text: str, numeric: bool) -> Any:
    if not text:
        return None
    if numeric and text.removeprefix("-").replace(".", "", 1).isdecimal():
        return float(text)
    cell = WriteOnlyCell(sheet, text)
    cell.data_type, cell.number_format = "s", "@"
    return cell
