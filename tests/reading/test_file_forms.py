"""The ways in which people and their programs save one table."""

import datetime
import zipfile

import openpyxl
import pandas as pd
import pytest
from support import ROOT

import cspnma_lib as csp
from cspnma_lib.reading.files.csv_text import protect

CLEAN = """study,treatment,mean,sd,n
Trial 1,Placebo,-1.5,2.25,1200
Trial 1,Café,0.5,1.125,90
Trial 2,Placebo,1250.5,300,40
Trial 2,Café,1300,310.5,41
"""
ROWS = [line.split(",") for line in CLEAN.splitlines()]
EXPECTED = {
    "Trial 1": {"Placebo": (-1.5, 2.25, 1200), "Café": (0.5, 1.125, 90)},
    "Trial 2": {"Placebo": (1250.5, 300, 40), "Café": (1300, 310.5, 41)},
}
COUNTS = "study,treatment,events,n\n"


def content(network):
    return {
        study.name: {t: (a["mean"], a["sd"], a["n"]) for t, a in zip(study.treatments, study.arms, strict=True)}
        for study in network.studies
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_separators_and_line_ends(encoding, separator, end, saved):
    network = csp.read(saved(CLEAN.replace(",", separator).replace("\n", end), encoding))
    assert content(network) == EXPECTED
    assert any("Windows-1252" in warning for warning in network.warnings) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("encoding", "labels"), [("cp1251", ("Плацебо", "Аспирин")), ("cp932", ("プラセボ", "アスピリン"))]
)
def test_other_scripts(encoding, labels, saved):
    network = csp.read(saved(CLEAN.replace("Placebo", labels[0]).replace("Café", labels[1]), encoding))
    assert set(network.treatments) == set(labels)


GERMAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "decimal commas": GERMAN,
    "dots for thousands": GERMAN.replace("1200", "1.200").replace("1250", "1.250").replace("1300", "1.300"),
    "commas for thousands": CLEAN.replace("1200", '"1,200"').replace("1250.5", '"1,250.5"'),
    "spaces for thousands": GERMAN.replace("1200", "1\u202f200").replace("1250", "1\xa0250"),
    "apostrophes for thousands": CLEAN.replace("1200", "1'200"),
    "exponents": CLEAN.replace("1200", "1.2E+03"),
    "wide characters": CLEAN.replace("-1.5", "－１．５").replace("2,Placebo", "2,Ｐｌａｃｅｂｏ"),
    "unicode minus": CLEAN.replace("-", "−"),
    "padding": CLEAN.replace(",", " ,\xa0").replace("Trial ", "Trial\xa0"),
    "decomposed accent": CLEAN.replace("é", "e\u0301", 1),
    "header case": CLEAN.replace("study,treatment,mean,sd", " STUDY ,Treatment,Mean,Std. Dev."),
    "titles": "Study results: mean, SD and n\n\nExtracted in 2020,,,,\n" + CLEAN,
    "separator line": "sep=;\n" + GERMAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,\n\n"),
    "empty columns": "".join(",," + ",,".join(row) + ",\n" for row in ROWS),
    "footnotes": CLEAN + "\nSD, standard deviation, as reported, or imputed\n* estimated\n",
    "totals": CLEAN + "Total,,,,1371\n",
    "totals under treatment": CLEAN + ",Total,1,1,1371\n",
    "label on first row": CLEAN.replace("Trial 1,Café", ",Café").replace("Trial 2,Café", ",Café"),
    "label on own row": "study,treatment,mean,sd,n\nTrial 1\n,Placebo,-1.5,2.25,1200\n,Café,.5,1.125,90\n"
    "Trial 2\n,Placebo,1250.5,300,40\n,Café,1300,310.5,41\n",
    "spaces": "Mean and SD by study and treatment with n\n" + "".join(f'"{r[0]}"  {" ".join(r[1:])}\n' for r in ROWS),
}


@pytest.mark.parametrize("form", FORMS)
def test_text_forms(form, read_text):
    assert content(read_text(FORMS[form])) == EXPECTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            'study,t,mean,sd,n\n1,A,"1,234",20,10\n1,B,900,20,10',
            'Row 2, column C ("mean"): "1,234" could mean',
        ),
        ('study,t,mean,sd,n\n1,A,"1,234",2.5,10\n1,B,1.5,2,10', "could mean 1234 or 1.234"),
        ("study;t;mean;sd;n\n1;A;1.234;20;10\n1;B;900;20;10", "could mean 1234 or 1.234"),
        ("study;t;r;n\n1;A;19,012;30\n1;B;4,5;30", "could mean 19012 or 19.012"),
        (COUNTS + "1,A,1,1.234\n1,B,1,30", "could mean 1234 or 1.234"),
        (COUNTS + "1,A,1,234,2000\n1,B,1,30", "Row 2: the row has 5 cells and the header has 4"),
        ("study,t,r,n,note\n1,A,1,234,2000,\n1,B,1,30,\n2,A,1,9,\n2,B,1,9,", "Row 2: the row has 6 cells"),
        ("study t r n year\n1 A 30 2001\n1 B 1 30 2001", "Row 2: the row has 4 cells"),
        (COUNTS + '"1,A,1,30\n1,B,1,30\n"2",A,1,30\n2,B,1,30', "Row 2: a quotation mark"),
        (COUNTS + "1,A,1,9\n1,B,2,9\n" + COUNTS + "2,A,1,9\n2,B,2,9", "Row 4: the header appears again"),
        (COUNTS + "1,A,1,9\n1,B,2,9\n,C,1,9\n2,B,2,9", "the study label is missing"),
        ("study,t,events (%),n\n1,A,10,90\n1,B,20,90", "No column was found for events"),
        ("study,arm,r,n\n1,1,10,90\n1,2,20,90", "No column was found for treatment"),
        ("study,t,r,n,N\n1,A,1,5,9\n1,B,2,5,9", "--column n=n or --column n=N"),
        ("study,t,r,r.1,n\n1,A,1,5,9\n1,B,2,5,9", "Several outcomes"),
        ("study,t,r,n,mean,sd\n1,A,1,5,9,1\n1,B,2,5,9,1", "with --measure OR or means"),
        ("t[,1] t[,2] r[,1] r[,2] n[,1] n[,2] na[]\n1 2 3 4 9 9 3", "said to have 3 arms"),
        ("id,t0,r0,n0,t1,r1,n1,t2,r2,n2\n1,A,1,9,B,2,9,C,3,9", "one more arm"),
        (CLEAN.encode() + "Trial 2,Café,1,1,9".encode("cp1252"), "Line 6 has a character that is not UTF-8"),
        ("t[,1]\tt[,2]\tr[,1]\tr[,2]\tn[,1]\tn[,2]\n1\t2\t#REF!\t4\t9\t9", '"#REF!" is not a number'),
        (COUNTS + "Trial 1", "no rows of data"),
        ("", "empty"),
        (COUNTS, "no rows of data"),
        (b"%PDF-1.7\n\x00\x01\x02\xff" + bytes(range(256)), "neither readable text nor a spreadsheet"),
        (b"PK\x03\x04broken", "cannot be opened as a workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "cannot be opened as a workbook"),
    ],
)
def test_doubtful_files_are_refused(text, cause, refusal):
    assert cause in refusal(text)


def test_a_row_that_may_lack_a_middle_cell_is_flagged(read_text):
    assert "fewer cells than headers in row 2" in read_text("study,t,r,n,year\n1,A,30,2001\n1,B,1,30,2001").warnings[0]


def test_winbugs_comments_and_end(read_text):
    text = (
        "# Smoking\nt[,1] t[,2]\tr[,1] r[,2]\tn[,1] n[,2] na[]\n1 2 3\t4 9 9 2\n#1 2 1 1 9 9 2\n1\t2 5 6 9 9 2\nEND\n"
    )
    assert [[arm["events"] for arm in study.arms] for study in read_text(text).studies] == [[3, 4], [5, 6]]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbook_with_title_margin_and_other_sheets(tmp_path):
    rows = [[None, *row[:2], *map(float, row[2:4]), row[4]] for row in ROWS[1:]]
    table = [
        [],
        [None, "Pain"],
        [],
        [None, *ROWS[0]],
        *rows[:2],
        [],
        *rows[2:],
        [None, "Source: trial reports"],
    ]
    path = workbook(tmp_path / "wrong-extension.csv", Notes=[["Read me"]], Data=table, Empty=[])
    assert content(csp.read(path)) == EXPECTED
    table[4][4] = datetime.date(2020, 2, 25)
    with pytest.raises(csp.DataError, match=r'Sheet "Data", row 5, column E \("sd"\): "2020-02-25" is not a'):
        csp.read(workbook(path, Data=table))


def test_several_sheets(tmp_path):
    path = workbook(tmp_path / "two.xlsx", Pain=ROWS, Sleep=ROWS[:3])
    with pytest.raises(csp.DataError, match="--sheet Pain or --sheet Sleep"):
        csp.read(path)
    with pytest.raises(csp.SettingsError, match='"Pain" and "Sleep"'):
        csp.read(path, sheet="Mood")
    assert [len(csp.read(path, sheet=sheet).studies) for sheet in ("pain", "Sleep", 2)] == [2, 1, 1]


def test_old_excel():
    assert content(csp.read(ROOT / "tests/reading/files/means.xls")) == EXPECTED


def test_errors_in_old_excel():
    with pytest.raises(csp.DataError, match=r'row 4, column D \("sd"\): "#DIV/0!"'):
        csp.read(ROOT / "tests/reading/files/error-cells.xls")


def test_open_document(tmp_path):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in ROWS)
    # LibreOffice pads sheets with empty cells up to their full size.
    rows += '<table:table-row table:number-rows-repeated="1048000">'
    rows += '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    with zipfile.ZipFile(tmp_path / "trials.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<document><table:table table:name="Data">{rows}</table:table></document>')
    assert content(csp.read(tmp_path / "trials.ods")) == EXPECTED


def test_data_frames(saved):
    frame = pd.read_csv(saved(CLEAN))
    for variant in (
        frame,
        frame.convert_dtypes(),
        frame.set_index(["study", "treatment"]),
        frame.astype(str),
    ):
        assert content(csp.read(variant)) == EXPECTED


LABELS = ["A:B", "5-FU + LV", "x vs y", "<b>", "$x$", "@fig-1", "{{< env HOME >}}", "../x", "=SUM(A1)", "NA"]
LABELS += ["001", "β-blocker", "-", "+x", "'=y", "'tis", 'a "b", c', "#1", "END", "Total"]


@pytest.mark.parametrize("label", LABELS)
def test_labels_stay_text(label, read_text):
    cell = '"' + protect(label).replace('"', '""') + '"'
    assert cell[1] not in "=+-@"
    study = read_text(f"{COUNTS}{cell},{cell},1,9\n{cell},Placebo,2,9\n").studies[0]
    assert (study.name, set(study.treatments)) == (label, {label, "Placebo"})
