"""The styles of the Word document, as changes to Pandoc's own reference file."""

import io
import re
import zipfile

_W = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_FONT = '<w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman" w:cs="Times New Roman"/>'
_FOOTER = (
    f'<?xml version="1.0" encoding="UTF-8"?><w:ftr {_W}><w:p><w:pPr><w:jc w:val="center"/></w:pPr>'
    '<w:fldSimple w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple></w:p></w:ftr>'
)
_PAGE = (
    f'<w:sectPr><w:footerReference xmlns:r="{_RELATIONS}" w:type="default" r:id="rIdFooter"/>'
    '<w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="1134" w:right="1219" w:bottom="1191" w:left="1219" '
    'w:header="567" w:footer="567" w:gutter="0"/></w:sectPr>'
)
_RULE = 'w:val="single" w:space="0" w:color="000000" w:sz='
_TABLE = (
    '<w:style w:type="table" w:default="1" w:styleId="Table"><w:name w:val="Table"/><w:qFormat/>'
    f'<w:tblPr><w:tblBorders><w:top {_RULE}"8"/><w:bottom {_RULE}"8"/>'
    '<w:insideH w:val="single" w:space="0" w:color="D9D9D9" w:sz="2"/></w:tblBorders>'
    '<w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar></w:tblPr>'
    '<w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr>'
    f'<w:tcPr><w:tcBorders><w:bottom {_RULE}"4"/></w:tcBorders></w:tcPr></w:tblStylePr></w:style>'
)


def _style(
    name: str, points: float, before: int, after: int, bold: bool = False, keep: bool = False, level: int = 9
) -> tuple[str, str]:
    identifier = name.title().replace(" ", "").replace("Toc", "TOC")
    return identifier, (
        f'<w:style w:type="paragraph" w:styleId="{identifier}"><w:name w:val="{name}"/><w:basedOn w:val="Normal"/>'
        f'<w:qFormat/><w:pPr>{"<w:keepNext/>" * keep}<w:spacing w:before="{before * 20}" w:after="{after * 20}"/>'
        f'<w:outlineLvl w:val="{level}"/></w:pPr>'
        f'<w:rPr>{"<w:b/>" * bold}<w:sz w:val="{points * 2:.0f}"/></w:rPr></w:style>'
    )


_STYLES = dict(
    [
        ("Table", _TABLE),
        _style("Title", 21, 24, 8, bold=True),
        _style("Subtitle", 13, 0, 8),
        _style("Author", 11.5, 0, 8),
        _style("TOC Heading", 14, 18, 6, bold=True, keep=True),
        _style("heading 1", 14, 18, 6, bold=True, keep=True, level=0),
        _style("heading 2", 11.5, 12, 4, bold=True, keep=True, level=1),
        _style("heading 3", 10.5, 10, 4, bold=True, keep=True, level=2),
        _style("Body Text", 10.5, 6, 6),
        _style("Bibliography", 10.5, 0, 6),
        _style("Compact", 10.5, 1, 1),
        _style("Table Text", 8.5, 1, 1),
        _style("Table Caption", 9, 12, 4, keep=True),
        _style("Image Caption", 9, 4, 12),
        _style("Captioned Figure", 10.5, 10, 0, keep=True),
    ]
)


def _styles(xml: str) -> str:
    xml = re.sub(r'(?s)<w:style [^>]*w:styleId="(\w+)".*?</w:style>', lambda m: "" if m[1] in _STYLES else m[0], xml)
    xml = re.sub(r"<w:rFonts [^>]*Theme[^>]*/>", _FONT, xml)
    return xml.replace("</w:styles>", "".join(_STYLES.values()) + "</w:styles>")


def reference_document(default: bytes) -> bytes:
    """A4 pages with their numbers, ruled tables and plain headings."""
    footer_type = "application/vnd.openxmlformats-officedocument.wordprocessingml.footer+xml"
    with zipfile.ZipFile(io.BytesIO(default)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    parts["word/styles.xml"] = _styles(parts["word/styles.xml"])
    parts["word/footer1.xml"] = _FOOTER
    body = re.sub(r"(?s)<w:sectPr\s*/>|<w:sectPr.*</w:sectPr>", "", parts["word/document.xml"])
    parts["word/document.xml"] = body.replace("</w:body>", f"{_PAGE}</w:body>")
    for name, end, entry in (
        (
            "[Content_Types].xml",
            "</Types>",
            f'<Override PartName="/word/footer1.xml" ContentType="{footer_type}"/>',
        ),
        (
            "word/_rels/document.xml.rels",
            "</Relationships>",
            f'<Relationship Id="rIdFooter" Type="{_RELATIONS}/footer" Target="footer1.xml"/>',
        ),
    ):
        parts[name] = parts[name].replace(end, entry + end)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
