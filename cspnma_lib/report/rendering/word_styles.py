"""The styles of the Word document, by the names that Pandoc and word.lua ask for."""

_RULE = 'w:val="single" w:space="0" w:color="000000" w:sz='
_KEEP = "<w:keepNext/>"
_NO_LINE_NUMBER = "<w:suppressLineNumbers/>"
_BOLD = "<w:b/>"

DEFAULTS = (
    '<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="Times New Roman" w:hAnsi="Times New Roman" '
    'w:cs="Times New Roman"/><w:sz w:val="21"/><w:lang w:val="en-GB"/></w:rPr></w:rPrDefault></w:docDefaults>'
)


def _style(kind: str, name: str, content: str) -> tuple[str, str]:
    identifier = name.title().replace(" ", "").replace("Toc", "TOC")
    default = ' w:default="1"' * (name == "Normal")
    opening = f'<w:style w:type="{kind}"{default} w:styleId="{identifier}"><w:name w:val="{name}"/>'
    return name, f"{opening}{content}</w:style>"


def _paragraph(
    name: str, points: float, before: int, after: int, flow: str = "", place: str = "", font: str = ""
) -> tuple[str, str]:
    """Word's schema wants `flow` before the spacing, and `place` after it."""
    spacing = f'<w:spacing w:before="{before * 20}" w:after="{after * 20}"/>'
    return _style(
        "paragraph",
        name,
        f'<w:basedOn w:val="Normal"/><w:qFormat/><w:pPr>{flow}{spacing}{place}</w:pPr>'
        f'<w:rPr>{font}<w:sz w:val="{points * 2:.0f}"/></w:rPr>',
    )


def _heading(level: int, points: float, before: int, after: int) -> tuple[str, str]:
    return _paragraph(f"heading {level}", points, before, after, _KEEP, f'<w:outlineLvl w:val="{level - 1}"/>', _BOLD)


def _entry(level: int, indent: int, hanging: int) -> tuple[str, str]:
    tabs = f'<w:tabs><w:tab w:val="left" w:pos="{indent}"/><w:tab w:val="right" w:pos="9400"/></w:tabs>'
    place = f'<w:ind w:left="{indent}" w:hanging="{hanging}"/>'
    return _paragraph(f"toc {level}", 10, 3 - level, 0, _NO_LINE_NUMBER + tabs, place)


def _like_body(name: str, flow: str = "") -> tuple[str, str]:
    return _style("paragraph", name, f'<w:basedOn w:val="BodyText"/><w:qFormat/><w:pPr>{flow}</w:pPr>')


STYLES = dict(
    [
        _style("paragraph", "Normal", "<w:qFormat/><w:pPr><w:widowControl/></w:pPr>"),
        _style(
            "table",
            "Table",
            f'<w:qFormat/><w:tblPr><w:tblBorders><w:top {_RULE}"8"/><w:bottom {_RULE}"8"/>'
            '<w:insideH w:val="single" w:space="0" w:color="D9D9D9" w:sz="2"/></w:tblBorders>'
            '<w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar></w:tblPr>'
            f'<w:tblStylePr w:type="firstRow"><w:rPr>{_BOLD}</w:rPr>'
            f'<w:tcPr><w:tcBorders><w:bottom {_RULE}"4"/></w:tcBorders></w:tcPr></w:tblStylePr>',
        ),
        _paragraph("Title", 21, 0, 8, _NO_LINE_NUMBER, font=_BOLD),
        _paragraph("Subtitle", 13, 0, 8, _NO_LINE_NUMBER),
        _paragraph("Author", 11.5, 0, 8, _NO_LINE_NUMBER),
        _paragraph("TOC Heading", 14, 12, 6, _KEEP + _NO_LINE_NUMBER, font=_BOLD),
        _entry(1, 400, 400),
        _entry(2, 1000, 600),
        _heading(1, 14, 18, 6),
        _heading(2, 11.5, 12, 4),
        *(_heading(level, 10.5, 10, 4) for level in (3, 4, 5)),
        _paragraph("Body Text", 10.5, 6, 6),
        _like_body("First Paragraph"),
        _like_body("Lead Text", _KEEP),
        _like_body("Compact", '<w:spacing w:before="20" w:after="20"/>'),
        _paragraph("Small Print", 8, 2, 2),
        _paragraph("Block Text", 10.5, 6, 6, place='<w:ind w:left="480" w:right="480"/>'),
        _paragraph("Definition Term", 10.5, 6, 0, _KEEP, font=_BOLD),
        _paragraph("Definition", 10.5, 0, 6, place='<w:ind w:left="480"/>'),
        _paragraph("Bibliography", 10.5, 0, 4, place='<w:ind w:left="440" w:hanging="440"/>'),
        _paragraph("Table Text", 8.5, 1, 1),
        _paragraph("Table Caption", 9, 10, 4, _KEEP + _NO_LINE_NUMBER),
        _paragraph("Table Note", 8, 2, 0, _NO_LINE_NUMBER),
        _paragraph("Image Caption", 9, 4, 12, "<w:keepLines/>" + _NO_LINE_NUMBER),
        _paragraph("Captioned Figure", 10.5, 10, 0, _KEEP + _NO_LINE_NUMBER, '<w:jc w:val="center"/>'),
        _paragraph("footnote text", 9, 0, 2),
        _paragraph("header", 8.5, 0, 0, _NO_LINE_NUMBER, font='<w:color w:val="505050"/>'),
        _paragraph("footer", 9, 0, 0, _NO_LINE_NUMBER, '<w:jc w:val="center"/>'),
        _style("character", "Hyperlink", '<w:rPr><w:color w:val="004A77"/></w:rPr>'),
        _style("character", "footnote reference", '<w:rPr><w:vertAlign w:val="superscript"/></w:rPr>'),
        _style("character", "Section Number", ""),
        _style(
            "character",
            "Verbatim Char",
            '<w:rPr><w:rFonts w:ascii="Courier New" w:hAnsi="Courier New"/><w:sz w:val="18"/></w:rPr>',
        ),
    ]
)
