import openpyxl
import pytest


@pytest.fixture
def saved(tmp_path):
    """Saves text, or rows by sheet, and gives the path."""

    def save(content, name=None):
        path = tmp_path / (name or ("line.csv" if isinstance(content, str) else "line.xlsx"))
        if isinstance(content, str):
            path.write_text(content, encoding="utf-8")
            return path
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in content.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(path)
        return path

    return save
