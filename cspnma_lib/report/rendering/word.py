"""The reference document that gives a Word file its styles and pages, and the last touch to that file."""

import io
import re
import zipfile
from html import escape

from cspnma_lib.report.files import Files
from cspnma_lib.report.rendering.word_styles import DEFAULTS, STYLES

_OFFICE = "http://schemas.openxmlformats.org"
_RELATIONS = f"{_OFFICE}/officeDocument/2006/relationships"
_NAMESPACES = f'xmlns:w="{_OFFICE}/wordprocessingml/2006/main" xmlns:r="{_RELATIONS}"'
_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml"
_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>'
_TYPES, _BODY, _LINKS, _STYLES = (
    "[Content_Types].xml",
    "word/document.xml",
    "word/_rels/document.xml.rels",
    "word/styles.xml",
)
_PAPER = {"a4": '<w:pgSz w:w="11906" w:h="16838"/>', "letter": '<w:pgSz w:w="12240" w:h="15840"/>'}
_MARGINS = (
    '<w:pgMar w:top="1134" w:right="1219" w:bottom="1191" w:left="1219" w:header="567" w:footer="567" w:gutter="0"/>'
)
_SECTION = re.compile(r"(?s)<w:sectPr\b[^>]*?(?:/>|>(.*?)</w:sectPr>)")
_PAGE_NUMBER = '<w:fldSimple w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
# The settings of a section that are kept, in the order of Word's schema.
_SETTINGS = ("headerReference", "footerReference", "pgSz", "pgMar", "lnNumType")


def _links(kind: str, target: str) -> str:
    link = f'<Relationship Id="rId1" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
    return f'{_XML}<Relationships xmlns="{_OFFICE}/package/2006/relationships">{link}</Relationships>'


_BLANK = {
    _TYPES: f'{_XML}<Types xmlns="{_OFFICE}/package/2006/content-types">'
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
    f'<Override PartName="/{_BODY}" ContentType="{_TYPE}.document.main+xml"/>'
    f'<Override PartName="/{_STYLES}" ContentType="{_TYPE}.styles+xml"/></Types>',
    "_rels/.rels": _links("officeDocument", _BODY),
    _LINKS: _links("styles", "styles.xml"),
    _BODY: "",
    _STYLES: f"{_XML}<w:styles {_NAMESPACES}>{DEFAULTS}</w:styles>",
}


def _unzip(document: bytes) -> Files:
    with zipfile.ZipFile(io.BytesIO(document)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _zip(parts: Files) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _append(parts: Files, name: str, xml: str) -> None:
    """To the root element of a part."""
    start, closing, end = parts[name].rpartition(b"</")
    parts[name] = start + xml.encode() + closing + end


def _settings(section: str) -> dict[str, str]:
    return {name: "".join(re.findall(rf"<w:{name}\b[^>]*/>", section)) for name in _SETTINGS}


def _section(settings: dict[str, str]) -> str:
    return f"<w:sectPr>{''.join(settings[name] for name in _SETTINGS)}</w:sectPr>"


def _add_margin_text(parts: Files, kind: str, runs: str) -> str:
    """A header or a footer, and the setting that shows it."""
    name, root = f"{kind}99.xml", {"header": "w:hdr", "footer": "w:ftr"}[kind]
    text = f'<w:p><w:pPr><w:pStyle w:val="{kind.title()}"/></w:pPr>{runs}</w:p>'
    parts[f"word/{name}"] = f"{_XML}<{root} {_NAMESPACES}>{text}</{root}>".encode()
    _append(parts, _TYPES, f'<Override PartName="/word/{name}" ContentType="{_TYPE}.{kind}+xml"/>')
    _append(parts, _LINKS, f'<Relationship Id="rId{kind}" Type="{_RELATIONS}/{kind}" Target="{name}"/>')
    return f'<w:{kind}Reference w:type="default" r:id="rId{kind}"/>'


def _lacking(styles: str) -> str:
    """The report's styles that are not among these. A style's identifier varies with the program and its language."""
    named = re.findall(r'w:styleId="([^"]*)"[^>]*>\s*<w:name w:val="([^"]*)"', styles)
    identifiers = {name.lower(): identifier for identifier, name in named}
    added = "".join(xml for name, xml in STYLES.items() if name.lower() not in identifiers)
    for name, ours in (("normal", "Normal"), ("body text", "BodyText")):
        added = added.replace(f'<w:basedOn w:val="{ours}"', f'<w:basedOn w:val="{identifiers.get(name, ours)}"')
    return added


def reference_document(
    running_head: str, page_size: str | None = None, line_numbers: bool | None = None, own: bytes | None = None
) -> bytes:
    """The authors' `own` document keeps its styles, pages, header and footer, and gains those that it lacks."""
    parts = _unzip(own) if own is not None else {name: xml.encode() for name, xml in _BLANK.items()}
    _append(parts, _STYLES, _lacking(parts[_STYLES].decode()))

    page = _settings(["", *_SECTION.findall(parts[_BODY].decode())][-1])
    page["pgSz"] = _PAPER[page_size] if page_size else page["pgSz"] or _PAPER["a4"]
    page["pgMar"] = re.sub(r'(w:(?:header|footer))="0"', r'\1="567"', page["pgMar"]) or _MARGINS
    if line_numbers is not None:
        page["lnNumType"] = '<w:lnNumType w:countBy="1" w:restart="continuous"/>' * line_numbers
    head = f"<w:r><w:t>{escape(running_head)}</w:t></w:r>"
    page["headerReference"] = page["headerReference"] or _add_margin_text(parts, "header", head)
    page["footerReference"] = page["footerReference"] or _add_margin_text(parts, "footer", _PAGE_NUMBER)
    parts[_BODY] = f"{_XML}<w:document {_NAMESPACES}><w:body><w:p/>{_section(page)}</w:body></w:document>".encode()
    return _zip(parts)


def finish(document: bytes) -> bytes:
    """Pandoc ends with a section like the reference document's, which after a turned table is a blank page."""
    parts = _unzip(document)
    xml = parts[_BODY].decode()
    *earlier, last = _SECTION.finditer(xml)
    if not earlier or re.search("<w:(p|tbl)[ >]", xml[earlier[-1].end() : last.start()]):
        return document
    turned = earlier[-1]
    parts[_BODY] = (xml[: turned.start()] + xml[turned.end() : last.start()] + turned[0] + xml[last.end() :]).encode()
    return _zip(parts)
