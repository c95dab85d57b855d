"""Workbooks as grids."""

import io
import zipfile

from pipeline.formats import limits
from pipeline.formats.spreadsheets.grids.grid import Grid
from pipeline.formats.spreadsheets.grids.ods import ods_grids
from pipeline.formats.spreadsheets.grids.xls import xls_grids
from pipeline.formats.spreadsheets.grids.xlsx import xlsx_grids
from pipeline.line import InputError

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_OLD_EXCEL, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_OLD_EXCEL, _ZIP))


def workbook_grids(data: bytes) -> list[Grid]:
    """The kind of workbook is told from its content, as files are often renamed."""
    try:
        if data.startswith(_OLD_EXCEL):
            return xls_grids(data)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
                raise InputError(f"unpacks to more than {limits.UNPACKED_BYTES // 10**6} MB")
            return ods_grids(data, archive) if "content.xml" in archive.namelist() else xlsx_grids(data, archive)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, the XML or the library, each in many ways
        raise InputError(
            f"cannot be read as a workbook ({type(error).__name__}); save it again as .xlsx, with no password"
        ) from None
