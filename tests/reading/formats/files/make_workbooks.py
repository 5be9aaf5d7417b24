"""Have LibreOffice write ward.xlsx, ward.xls, ward.ods and stray.ods. Every value is made up."""

import datetime
import subprocess
import tempfile
from pathlib import Path

import openpyxl

HOURS = [205, 7, 946, 30, 2, 1500]
DIED = [1, 0, 1, 1, 0, 1]
AGES = [61, 72, 55, 48, 80, 67]


def ward():
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Stacked"
    sheet.append(["Ward 3"])
    sheet.append(["Arm", "Death", None, "Relapse", None, "Heart", None])
    sheet.append([None, "Time", "Status", "Time", "Status", "EF", "Age"])
    shares = [0.46, 57, 0.61, "38%", 0.07, 52]
    for hours, died, share, age in zip(HOURS, DIED, shares, AGES, strict=True):
        sheet.append([None, hours / 24, died, 1 / 24, 1 - died, share, age])
        for column in "BD":
            sheet[f"{column}{sheet.max_row}"].number_format = "[h]:mm"
        if isinstance(share, float):
            sheet[f"F{sheet.max_row}"].number_format = "0%"
    sheet["A4"], sheet["A7"] = "Control", "Drug"
    for cells in ("A1:G1", "A2:A3", "B2:C2", "D2:E2", "F2:G2", "A4:A6", "A7:A9"):
        sheet.merge_cells(cells)

    sheet = book.create_sheet("Errors")
    sheet.append(["start date", "date of death", "last contact", "age"])
    start = datetime.date(2020, 1, 1)
    for days, died, age in zip(HOURS, DIED, AGES, strict=True):
        end = start + datetime.timedelta(days)
        sheet.append([start, end if died else None, end, age])
    sheet["B4"], sheet["B7"], sheet["D2"] = "=1/0", "=NA()", '="a"+1'

    sheet = book.create_sheet("Clock")
    sheet.append(["time", "died", "age"])
    for row in zip(HOURS, DIED, AGES, strict=True):
        sheet.append([row[0] / 24, *row[1:]])
        sheet[f"A{sheet.max_row}"].number_format = "h:mm"
    return book


def stray():
    book = openpyxl.Workbook()
    book.active.title = "Notes"
    book.active["A1"] = book.active["XFD1048576"] = "x"
    sheet = book.create_sheet("Data")
    for row in [("days", "died", "age"), *zip(HOURS, DIED, AGES, strict=True)]:
        sheet.append(row)
    return book


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for make, formats in ((ward, ("xlsx", "xls", "ods")), (stray, ("ods",))):
            source = Path(folder, f"{make.__name__}.xlsx")
            make().save(source)
            for suffix in formats:
                command = ["soffice", "--headless", "--convert-to", suffix, source]
                subprocess.run(command, cwd=Path(__file__).parent, check=True)
