import json
import random
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner
from openpyxl.styles import Font

from lcspkit.cli.rad import command
from lcspkit.errors import InputError
from lcspkit.flight import cache
from lcspkit.flight.network.tables import write_network
from lcspkit.flight.rad import read_rad, reader
from lcspkit.flight.rad.workbook import edition
from lcspkit.formats.instances.rules import read_rules
from lcspkit.runtime.collector import collector_paused
from tests.flight.rad.workbooks import flow, network, outcomes, row, write_rad

REAL = Path(__file__).parents[4] / "shared/public/rad/RAD_2512_v1_28.xlsx"
ROWS = [
    flow("BRAVO", "NOT AVBL FOR TFC\nDEP XA** & ABV FL245", name="XA2001"),
    flow("CHARL", "NOT AVBL FOR TFC\nVIA (NORDA, XAAASECT)", name="XA2002"),
    flow("", "", name="XA2003", change="DEL"),
    flow("CHARL", "NOT AVBL FOR TFC\nDEP XAAA BANANAS", name="XA2004"),
    flow("CHARL", "NOT AVBL FOR TFC\nVIA XAAASECT", name="XA2005"),
    flow("CHARL", "NOT AVBL FOR TFC\nFLT-TYPE (M)", name="XA2006"),
]
CLOSED_LEG = row("3B DCT", "XA5001", "BRAVO", "CHARL", "MEA", "245", "No", "", "H24")


@pytest.fixture
def workbook(tmp_path):
    return write_rad(tmp_path / "rad.xlsx", ROWS)


@pytest.fixture
def run(tmp_path, workbook):
    write_network(network(), tmp_path / "network")

    def run(*options):
        arguments = [workbook, "--network", tmp_path / "network", *options]
        return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False).stdout

    return run


def edited(workbook, edit):
    book = openpyxl.load_workbook(workbook)
    edit(book)
    book.save(workbook)
    return workbook


def test_json_has_one_line_for_each_row(run):
    assert [json.loads(line) for line in run("--json").splitlines()] == [
        {"annex": "2B", "id": "XA2001", "outcome": "exact", "reason": None, "rules": 1, "enforced": "full"},
        {"annex": "2B", "id": "XA2002", "outcome": "partial", "reason": "an airspace", "rules": 1, "enforced": "part"},
        {"annex": "2B", "id": "XA2003", "outcome": "inactive", "reason": "deleted", "rules": 0, "enforced": None},
        {
            "annex": "2B",
            "id": "XA2004",
            "outcome": "unparsed",
            "reason": "wording not understood: 'BANANAS'",
            "rules": 0,
            "enforced": "none",
        },
        {"annex": "2B", "id": "XA2005", "outcome": "partial", "reason": "an airspace", "rules": 0, "enforced": "none"},
        {"annex": "2B", "id": "XA2006", "outcome": "exact", "reason": None, "rules": 0, "enforced": "none"},
    ]


def test_the_summary_counts_by_annex_and_by_reason(run):
    lines = [" ".join(line.split()) for line in run().splitlines()]
    assert {"2B 2 2 1 1", "2B 1 1 3", "2 an airspace", "1 deleted", "1 wording not understood"} <= set(lines)
    assert lines[-1] == (
        "Of 5 RAD restrictions in force, 1 are enforced in full, 1 in part and 3 not at all "
        "(2 partial, 1 unparsed, 1 with nothing to forbid); not for operational use."
    )


def test_written_rules_read_back(run, workbook, tmp_path):
    run("-o", tmp_path / "rad.rules")
    rules = read_rules(tmp_path / "rad.rules")
    assert [rule.name for rule in rules] == ["XA2001", "XA2002"]
    assert rules == read_rad(workbook, network()).rules


def test_the_workbook_is_not_overwritten(run, workbook):
    content = workbook.read_bytes()
    with pytest.raises(InputError, match="this is an input"):
        run("-o", workbook)
    assert workbook.read_bytes() == content


def test_a_workbook_is_parsed_once_for_its_content(workbook, tmp_path, monkeypatch):
    first = read_rad(workbook, network())
    copy = tmp_path / "copy.xlsx"
    copy.write_bytes(workbook.read_bytes())
    with monkeypatch.context() as patch:
        patch.setattr(edition, "read_sheets", None)
        assert read_rad(copy, network(), at="2030-02-15").rules == first.rules
        patch.setattr(reader, "read_edition", None)
        assert read_rad(copy, network()).rules == first.rules
    assert len(read_rad(write_rad(workbook, ROWS[:1]), network()).rules) == 1


@pytest.mark.parametrize(("owner", "step"), [(edition, "_entry"), (reader._Translator, "fate")])
def test_an_interrupted_read_goes_on_where_it_stopped(owner, step, workbook, tmp_path, monkeypatch):
    whole, work, calls = read_rad(workbook, network()), getattr(owner, step), []

    def interrupted(*given):
        calls.append(given)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return work(*given)

    monkeypatch.setenv("LCSPKIT_CACHE", str(tmp_path / "empty"))
    monkeypatch.setattr(cache, "ITEMS_PER_STEP", 1)
    monkeypatch.setattr(owner, step, interrupted)
    with pytest.raises(KeyboardInterrupt):
        read_rad(workbook, network())
    monkeypatch.setattr(edition, "read_sheets", None)
    resumed = read_rad(workbook, network())
    assert (resumed.rules, resumed.rows, resumed.texts) == (whole.rules, whole.rows, whole.texts)
    assert len(calls) == len(whole.rows) + 1  # only the interrupted row is done twice
    assert not list(cache.cache_folder().glob("*.steps"))


def test_rules_of_one_network_are_not_served_for_another(workbook):
    read_rad(workbook, network())
    assert read_rad(workbook, network([], {"NORDA": (0, 0)})).rules == []


def test_a_title_other_spellings_and_moved_columns_change_nothing(workbook):
    expected = read_rad(workbook, network()).rules

    def edit(book):
        sheet = book["Annex 2B"]
        sheet.title = "ANNEX_2B "
        sheet["I1"] = " UTILISATION"
        sheet["J1"] = "DCT Time\nAvailability"
        sheet.insert_cols(2)
        sheet.insert_rows(1, 2)
        sheet["A1"] = "Restrictions"

    assert read_rad(edited(workbook, edit), network()).rules == expected


def test_a_cell_that_is_struck_through_as_a_whole_is_inactive(workbook):
    def edit(book):
        book["Annex 2B"]["I2"].font = Font(strike=True)

    first = read_rad(edited(workbook, edit), network()).rows[0]
    assert (first.outcome, first.reason) == ("inactive", "struck through")


@pytest.mark.parametrize(("cover", "day"), [("RAD 3002 V1.4", "2030-02-14"), ("", "2030-01-17")])
def test_the_first_day_without_a_date_on_the_cover(tmp_path, cover, day):
    assert str(read_rad(write_rad(tmp_path / "rad.xlsx", ROWS, cover), network()).at) == day


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda book: book["Annex 2B"].delete_cols(9), "sheet 'Annex 2B', row 1: there is no column 'Utilization'"),
        (lambda book: book["Annex 2B"].cell(1, 12, "Airway"), "more than one column 'Airway'"),
        (lambda book: setattr(book["Annex 2B"], "title", "Annex 9"), "sheet 'Annex 9': this is no annex that we know"),
    ],
)
def test_a_sheet_of_another_shape_costs_only_its_own_rows(tmp_path, edit, message):
    rad = read_rad(edited(write_rad(tmp_path / "rad.xlsx", [*ROWS, CLOSED_LEG]), edit), network())
    assert [rule.name for rule in rad.rules] == ["XA5001"]
    assert outcomes(rad) == ["unparsed"] * len(ROWS) + ["exact"]
    (note,) = rad.notes
    assert note.startswith(str(tmp_path / "rad.xlsx"))
    assert message in note


def test_a_damaged_sheet_costs_only_itself(tmp_path):
    whole, damaged = write_rad(tmp_path / "whole.xlsx", [*ROWS, CLOSED_LEG]), tmp_path / "damaged.xlsx"
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(damaged, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name)[:900] if name.endswith("sheet4.xml") else source.read(name))
    rad = read_rad(damaged, network())
    assert [rule.name for rule in rad.rules] == ["XA5001"]
    assert rad.notes == [f"{damaged}, sheet 'Annex 2B': it is damaged; the sheet is left out"]


def test_a_cover_without_a_real_date_is_left_out(tmp_path):
    rad = read_rad(write_rad(tmp_path / "rad.xlsx", ROWS, "Valid From 14/14/2030"), network())
    assert (str(rad.at), len(rad.rules)) == ("2030-01-17", 2)
    assert "sheet 'Cover': date not understood" in rad.notes[0]


def test_a_workbook_with_nothing_to_read_is_refused(workbook):
    edited(workbook, lambda book: [book.remove(sheet) for sheet in book.worksheets[1:]])
    with pytest.raises(InputError, match="this is no RAD workbook"):
        read_rad(workbook, network())
    with pytest.raises(InputError, match="sheet 'Annex 9': this is no annex"):
        read_rad(edited(workbook, lambda book: book.create_sheet("Annex 9")), network())
    with pytest.raises(InputError, match="at least one workbook"):
        read_rad([], network())


def test_an_edition_may_come_as_a_workbook_for_each_annex(tmp_path):
    def alone(title, row, cover):
        def edit(book):
            for sheet in book.worksheets[1:]:
                if sheet.title != row[0]:
                    book.remove(sheet)
            book[row[0]].title = title

        return edited(write_rad(tmp_path / f"{title}.xlsx", [row], cover), edit)

    books = [
        alone("Annex 1", row("1", "WEST_GROUP", "(XAAA, XBBB)"), "Valid From 17/01/2030"),
        alone("Annex 2B", flow("BRAVO", "NOT AVBL FOR TFC\nDEP WEST_GROUP"), "Valid From 14/02/2030"),
        alone("Annex 3B - P2P", CLOSED_LEG, "Valid From 14/02/2030"),
    ]
    rad = read_rad([*books, books[1]], network())
    assert (str(rad.at), outcomes(rad), rad.notes) == ("2030-02-14", ["exact"] * 3, [])
    assert str(rad.rules[0].formula) == "not (visits(BRAVO) and departs(XAAA, XBBB))"
    mixed = read_rad([*books, write_rad(tmp_path / "other.xlsx", ROWS)], network())
    assert "an earlier workbook has it too" in mixed.notes[0]


def test_only_the_first_read_tells_of_its_progress_and_on_stderr(workbook, capsys):
    read_rad(workbook, network())
    assert capsys.readouterr() == ("", f"reading {workbook} for the first time ...\n")
    read_rad(workbook, network())
    assert capsys.readouterr() == ("", "")


def test_a_file_that_is_cut_short_is_refused_and_nothing_is_written(run, workbook, tmp_path):
    workbook.write_bytes(workbook.read_bytes()[:2000])
    with pytest.raises(InputError, match=r"rad\.xlsx: this is not an xlsx workbook"):
        run("-o", tmp_path / "rad.rules")
    assert not (tmp_path / "rad.rules").exists()


def test_the_two_workbooks_are_not_taken_for_each_other(workbook):
    with pytest.raises(InputError, match="no list of free-route points"):
        read_rad(workbook, network(), fra=workbook)


@pytest.mark.skipif(not REAL.exists(), reason="needs an edition of the RAD")
def test_a_sample_of_a_real_edition_is_understood():
    with collector_paused():
        sheet = next(sheet for sheet in edition.read_sheets(REAL.read_bytes(), REAL) if sheet.title == "Annex 2B")
    header, *rows = sheet.rows
    sample = replace(sheet, rows=[header, *random.Random(1).sample(rows, 1000)])
    faults = [bool(entry.fault) for entry in edition._edition([sample], REAL, cache.Steps()).entries if not entry.idle]
    assert len(faults) > 900
    assert sum(faults) <= 0.05 * len(faults)
