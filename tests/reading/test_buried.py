"""A clean table under a reviewer's clutter gives the same network or a doubt, and never other numbers in silence."""

import csv
import random
from itertools import pairwise

import openpyxl
import pytest

import cspnma_lib as csp

DRUGS = ["Placebo", "Aspirin", "Heparin", "Usual care", "Warfarin 5 mg"]


def clean(rng, counts):
    rows = []
    for study in range(1, rng.randint(3, 9)):
        for code in [1, *rng.sample(range(2, 6), rng.choice([1, 1, 2]))]:
            n = rng.randint(30, 300)
            result = [rng.randint(1, n // 2)] if counts else [rng.randint(-900, 900) / 100, rng.randint(50, 400) / 100]
            rows.append([f"Trial {study}", code, n, *result])
    return [["study", "treatment", "n", *(["events"] if counts else ["mean", "sd"])], *rows]


def buried(rng, table, counts):
    """The cluttered rows, and whether any column is a true rival."""
    size, rival = len(table) - 1, False
    blocks = [("", [list(column)]) for column in zip(*table, strict=True)][:3]
    results = [list(column) for column in zip(*table, strict=True)][3:]
    sizes = blocks[2][1][0][1:]

    def numbers(header, low, high, digits=0):
        return [header, *(round(rng.uniform(low, high), digits) for _ in range(size))]

    if rng.random() < 0.3:
        if counts:
            results = [[rng.choice(["n/N", "Events/Total"]), *map("{}/{}".format, results[0][1:], sizes)]]
            del blocks[2]
        else:
            header, form = rng.choice([("Mean (SD)", "{} ({})"), ("mean ± SD", "{} ± {}")])
            results = [[header, *map(form.format, results[0][1:], results[1][1:])]]
    headed = rng.random() < 0.4
    extras = [(rng.choice(["Result", "End of treatment", "Week 12"]) * headed, results)]
    choices = [
        ("", [["Year", *[2001] * size]]),
        ("", [numbers("% female", 20, 70, 1)]),
        ("", [numbers("Dose (mg)", 5, 25)]),
        ("", [["Comments", *(rng.choice(["", "", "From Table 2", "Author replied"]) for _ in range(size))]]),
        ("", [numbers("Mean age", 40, 70, 1), numbers("SD age", 4, 9, 1)]),
        ("", [numbers("Age", 40, 70, 1), numbers("SD", 4, 9, 1)]),
        ("Baseline", [numbers("Mean", 20, 30, 1), numbers("SD", 4, 9, 1)])
        if headed
        else ("", [numbers("Baseline", 1, 9, 1)]),
    ]
    extras += rng.sample(choices, rng.randint(0, 3))
    if rng.random() < 0.25:
        rival = True
        extras.append(
            ("", [rng.choice([numbers("N analysed", 20, 29), numbers("Dropouts", 1, 20), numbers("Remission", 1, 20)])])
        )
    rng.shuffle(extras)
    blocks += extras
    rows = [list(row) for row in zip(*(column for _, block in blocks for column in block), strict=True)]
    if rng.random() < 0.3:
        for above, row in reversed(list(pairwise(rows[1:]))):
            row[0] = "" if row[0] == above[0] else row[0]
    width = len(rows[0])
    side = [[], *([[code, name] for code, name in enumerate(DRUGS, start=1)])]
    side[0] = rng.choice([["Outcome:", "Pain"], ["Code", "Treatment"], ["Treatments", ""], ["", ""], ["id", "name"]])
    if rng.random() < 0.5:
        side = [[""], *([f"{code} = {name}"] for code, name in side[1:])]
    if rng.random() < 0.7:
        for at, cells in enumerate(side, start=rng.choice([0, 0, 1, 3])):
            rows += [[""] * width for _ in range(at + 1 - len(rows))]
            rows[at] += ["", *cells] * any(cells)
    else:
        rows += [[], *side]
    if headed:
        rows.insert(0, [cell for heading, block in blocks for cell in [heading, *[""] * (len(block) - 1)]])
    return [["Trials of pain relief"], []] * (rng.random() < 0.3) + rows, rival


def save(rows, path):
    if path.suffix == ".csv":
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(path)
    return path


def content(network, name=str):
    return [(s.name, dict(zip(map(name, s.treatments), s.arms, strict=True))) for s in network.studies]


@pytest.mark.parametrize(("suffix", "runs"), [(".csv", 150), (".xlsx", 30)])
def test_buried(suffix, runs, tmp_path):
    doubted = 0
    for seed in range(runs):
        rng, counts = random.Random(f"{suffix}{seed}"), seed % 2
        table = clean(rng, counts)
        expected = content(csp.read(save(table, tmp_path / "clean.csv")), lambda code: DRUGS[int(code) - 1])
        rows, rival = buried(rng, table, counts)
        try:
            network = csp.read(save(rows, tmp_path / f"buried{suffix}"), treatments="legend")
        except csp.DataError:
            network = None
        if network is None or network.warnings:
            doubted += not rival
        else:
            assert content(network) == expected, rows
    assert doubted < runs / 10
