"""Archives and workbooks that are built by hand, in forms that no library would write."""

import io
import zipfile
from pathlib import Path

XLS = Path(__file__).with_name("readers") / "hard_inputs" / "merged_and_hidden.xls"
_ORDINARY = (
    "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
)
_STRICT = (
    "http://purl.oclc.org/ooxml/spreadsheetml/main",
    "http://purl.oclc.org/ooxml/officeDocument/relationships",
)


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def open_document(rows, sheets=1):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    tables = "".join(f'<table:table table:name="S{n}">{rows}</table:table>' for n in range(sheets))
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>{tables}"
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": "<m/>"})


def cell(text, more=""):
    return (
        f'<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p>'
        "</table:table-cell>"
    )


def xlsx_rows(rows):
    """Rows as XML. A cell is its attributes and its value, or a text, or a number."""

    def one(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        attributes, value = value if isinstance(value, tuple) else ("", value)
        return f"<c {attributes}><v>{value}</v></c>"

    return "".join(f"<row>{''.join(map(one, row))}</row>" for row in rows)


def workbook(rows, *, strings="", settings="", number_format=0, strict=False, sheets=1, top=""):
    """An .xlsx file whose sheets all hold these rows. Style 1 has the number format."""
    main, links = _STRICT if strict else _ORDINARY
    listed = "".join(f'<sheet name="S{n}" sheetId="{n + 1}" r:id="a"/>' for n in range(sheets))
    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "xl/workbook.xml": f'<workbook xmlns="{main}" xmlns:r="{links}">'
            f"<workbookPr {settings}/><sheets>{listed}</sheets></workbook>",
            "xl/_rels/workbook.xml.rels": f'<Relationships><Relationship Id="a" '
            f'Type="{links}/worksheet" Target="worksheets/a.xml"/></Relationships>',
            "xl/sharedStrings.xml": f'<sst xmlns="{main}">{strings}</sst>',
            "xl/styles.xml": f'<styleSheet xmlns="{main}"><cellXfs><xf numFmtId="0"/>'
            f'<xf numFmtId="{number_format}"/></cellXfs></styleSheet>',
            "xl/worksheets/a.xml": f'{top}<worksheet xmlns="{main}"><sheetData>{rows}</sheetData>'
            "</worksheet>",
        }
    )
