"""Know a file's format by its first bytes."""

from __future__ import annotations

import re
from typing import Literal, TypeAlias

from .._errors import InputError

Format: TypeAlias = Literal[
    "text", "zip", "xlsx", "xls", "parquet", "json", "npy", "r", "sav", "por", "dta", "sas", "xpt"
]

SAVE_AS = "Save the table as CSV, .xlsx or Parquet."
_READ: dict[Format, bytes] = {
    "zip": rb"PK\x03\x04",
    "xls": rb"\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1\x15",
    "json": rb"(?:\xef\xbb\xbf)?\s*(?:\[\s*[\[{]|\{\s*\")",
    "npy": rb"\x93NUMPY",
    "r": rb"RD[XA][23]\r?\n|X\n\0\0\0[\x02\x03]|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n",
    "sav": rb"\$FL[23]",
    "por": rb".{0,200}ASCII SPSS PORT FILE",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "sas": rb"\0{12}\xc2\xea\x81\x60",
    "xpt": rb"HEADER RECORD\*{7}LIB",
}
_FOREIGN = {
    "an FCS file of flow cytometry": rb"FCS[1-3]\.\d {4}",
    "an HDF5 file": rb"\x89HDF",
    "an HDF4 file": rb"\x0e\x03\x13\x01",
    "a NetCDF file": rb"CDF[\x01\x02\x05]",
    "a MATLAB file": rb"MATLAB \d\.\d MAT-file",
    "a FITS file": rb"SIMPLE  = {20}T",
    "a Feather or Arrow file": rb"ARROW1\0|FEA1",
    "an ORC file": rb"ORC[\0-\x1f]",
    "an Avro file": rb"Obj\x01",
    "an SQLite database": rb"SQLite format 3",
    "a DuckDB database": rb".{8}DUCK[\0-\xff]\0\0",
    "an Access database": rb"\0\x01\0\0Standard (?:Jet|ACE)",
    "a dBase table": rb"\x03.[\x01-\x0c][\x01-\x1f].{3}\0",
    "a Python pickle": rb"\x80[\x02-\x05][\x95(\]}c]",
    "a PDF document": rb"%PDF-",
    "an RTF document": rb"\{\\rtf",
    "an HTML or XML document": rb"(?i:(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|table))",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*",
    "a tar archive": rb".{257}ustar",
    "a 7z archive": rb"7z\xbc\xaf",
    "a RAR archive": rb"Rar!\x1a",
    "compressed with Zstandard": rb"\x28\xb5\x2f\xfd",
}
_FOREIGN_PARTS = {
    "xl/workbook.bin": "a binary (.xlsb) workbook",
    "content.xml": "an OpenDocument file, such as .ods",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "Index/Document.iwa": "a Numbers or Pages document",
}


def recognise(head: bytes) -> Format:
    """Anything that is not known is text. A known format that cannot be read is refused."""
    for kind, magic in _READ.items():
        if re.match(magic, head, re.DOTALL):
            return kind
    for what, magic in _FOREIGN.items():
        if re.match(magic, head, re.DOTALL):
            raise _foreign(what)
    return "text"


def is_workbook(parts: list[str]) -> bool:
    """Whether a zip archive with these parts is an .xlsx workbook. Other documents are refused."""
    for part, what in _FOREIGN_PARTS.items():
        if part in parts:
            raise _foreign(what)
    return any(part.startswith("xl/") for part in parts)


def _foreign(what: str) -> InputError:
    return InputError(f"The file is {what}, which cannot be read. {SAVE_AS}")
