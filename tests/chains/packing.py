"""Archives and workbooks for the tests."""

import io
import zipfile

import openpyxl

NAMESPACE = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def zipped(members, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def workbook(sheets, hidden=()):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def with_part(part, xml):
    with zipfile.ZipFile(io.BytesIO(workbook({}))) as archive:
        return zipped({name: archive.read(name) for name in archive.namelist()} | {part: xml})


def with_sheet(xml):
    return with_part("xl/worksheets/sheet1.xml", xml)


def with_styles(styles):
    return with_part("xl/styles.xml", f'<styleSheet xmlns="{NAMESPACE}"><cellXfs>{styles}</cellXfs></styleSheet>')


def sheet_xml(rows):
    return f'<worksheet xmlns="{NAMESPACE}"><sheetData>{rows}</sheetData></worksheet>'
