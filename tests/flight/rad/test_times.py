from datetime import date, datetime, timedelta, timezone

import pytest

from lcspkit.errors import InputError
from lcspkit.flight.rad.language.schedule import cycle_starts
from tests.flight.rad.workbooks import BY_NOVEM, FROM_B, MAIN, TO_D, allowed, flow, outcomes

CLOSED = "NOT AVBL FOR TFC\nDEP XAAA"


@pytest.mark.parametrize(
    ("time", "inside", "outside"),
    [
        ("06:00-10:00", "2030-02-14T06:00Z", "2030-02-14T10:00Z"),
        ("22:00..04:00", "2030-02-15T03:59Z", "2030-02-15T12:00Z"),
        ("06:00-10:00 (05:00-09:00)", "2030-07-01T05:30Z", "2030-02-14T05:30Z"),
        ("06:00-10:00 (05:00-09:00)", "2030-03-30T09:30Z", "2030-03-31T09:30Z"),
        ("06:00-08:00 & 16:00-18:00", "2030-02-14T17:00Z", "2030-02-14T12:00Z"),
        ("MON-FRI 06:00-10:00\nSAT 12:00-14:00", "2030-02-16T13:00Z", "2030-02-16T07:00Z"),
        ("SAT-SUN", "2030-02-17T13:00Z", "2030-02-18T13:00Z"),
        ("FRI 16:00 (15:00)-MON 07:00 (06:00)", "2030-02-18T06:30Z", "2030-02-15T15:30Z"),
        ("SUMMER (05:00-22:00)", "2030-07-01T12:00Z", "2030-02-14T12:00Z"),
        ("AIRAC MAR - FIRST AIRAC OCT\nH24", "2030-03-14T00:00Z", "2030-03-13T23:59Z"),
        ("LAST AIRAC OCT - AIRAC FEB", "2030-03-13T12:00Z", "2030-10-23T12:00Z"),
        ("NOV-FEB\n06:00-10:00\nJUN-AUG\nH24", "2030-06-01T20:00Z", "2030-02-14T20:00Z"),
        ("13 DEC 2029 - 12 APR 2030", "2030-04-12T20:00Z", "2030-12-20T20:00Z"),
    ],
)
def test_a_restriction_holds_at_its_times_only(read, time, inside, outside):
    during, after = (read(flow("CHARL", CLOSED, time), at=at) for at in (inside, outside))
    assert (outcomes(during), outcomes(after)) == (["exact"], ["inactive"])
    assert (allowed(during, MAIN), allowed(after, MAIN)) == (False, True)


@pytest.mark.parametrize(
    ("time", "outcome"),
    [
        ("06:00-22:00", "inactive"),
        ("MON-FRI H24", "exact"),
        ("00:00-12:00 & 12:00-24:00", "exact"),
        ("SAT-SUN H24", "inactive"),
        ("XAD12 ACT", "partial"),
        ("MON-FRI EXC HOL XA", "partial"),
        ("now and then", "unparsed"),
        ("25:00-26:00", "unparsed"),
    ],
)
def test_without_a_time_only_what_holds_all_of_the_first_day_is_enforced(read, time, outcome):
    rad = read(flow("CHARL", CLOSED, time))
    assert (rad.at, outcomes(rad)) == (date(2030, 2, 14), [outcome])
    assert allowed(rad, MAIN) == (outcome != "exact")


def test_numbered_times_belong_to_their_items(read):
    items = flow("CHARL", "NOT AVBL FOR TFC\n1. DEP XBBB\n2. ARR YDDD", "1. H24\n2. 06:00-10:00")
    for at, outcome, to_d in (
        ("2030-02-14T07:00Z", "exact", False),
        ("2030-02-14T12:00Z", "exact", True),
        (None, "partial", True),
    ):
        rad = read(items, at=at)
        assert (outcomes(rad), allowed(rad, TO_D), allowed(rad, FROM_B)) == ([outcome], to_d, False)


def test_an_exception_with_a_time_is_granted_unless_the_time_rules_it_out(read):
    items = flow(
        "CHARL", "NOT AVBL FOR TFC\n1. DEP XAAA EXC\n a. VIA NORDA\n b. VIA NOVEM", "1.a. H24\n1.b. 22:00-04:00"
    )
    assert [allowed(read(items, at=at), BY_NOVEM) for at in ("2030-02-14T23:00Z", "2030-02-14T12:00Z", None)] == [
        True,
        False,
        True,
    ]


def test_the_time_cell_is_split_like_the_text(read):
    text = "NOT AVBL FOR TFC\nDEP XBBB\n----------\nNOT AVBL FOR TFC\nARR YDDD"
    rad = read(flow("CHARL", text, "06:00-10:00\n----------\nH24"))
    assert (outcomes(rad), allowed(rad, FROM_B), allowed(rad, TO_D)) == (["partial"], True, False)


@pytest.mark.parametrize(
    ("validity", "reason"),
    [
        ({"change": "DEL"}, "deleted"),
        ({"change": "SUS"}, "suspended"),
        ({"since": "15 FEB 2030 [3002]"}, "not yet valid"),
        ({"until": "3001 [13 FEB 2030]"}, "no longer valid"),
        ({"until": datetime(2030, 2, 13)}, "no longer valid"),
        ({"since": "31 FEB 2030"}, "date not understood: '31 FEB 2030'"),
        ({"change": "NEW", "since": "14 FEB 2030 [3002]", "until": "14 FEB 2030 [3002]"}, None),
        ({"change": "AMD"}, None),
        ({"change": "UNS", "since": "BOT"}, None),
    ],
)
def test_rows_in_force(read, validity, reason):
    rad = read(flow("CHARL", CLOSED, **validity))
    assert rad.rows[0].reason == reason
    assert allowed(rad, MAIN) == (reason is not None)


def test_a_later_version_of_a_row_replaces_the_earlier(read):
    versions = [
        flow("CHARL", CLOSED),
        flow("CHARL", "NOT AVBL FOR TFC\nDEP XBBB", change="AMD", since="20 FEB 2030 [3002]"),
        flow("", "", change="DEL", since="25 FEB 2030 [3002]"),
    ]
    rads = [read(*versions, at=day) for day in ("2030-02-19", "2030-02-20", "2030-02-25")]
    assert [(allowed(rad, MAIN), allowed(rad, FROM_B)) for rad in rads] == [(False, True), (True, False), (True, True)]


def test_a_time_in_another_zone_is_converted(read):
    at = datetime(2030, 2, 14, 11, 30, tzinfo=timezone(timedelta(hours=2)))
    assert outcomes(read(flow("CHARL", CLOSED, "09:00-10:00"), at=at)) == ["exact"]


def test_a_day_outside_the_edition_gets_a_note(read):
    assert "2030-02-14" in read(flow("CHARL", CLOSED), at="2030-03-14").notes[0]
    assert read(flow("CHARL", CLOSED), at="2030-03-13").notes == []


@pytest.mark.parametrize("at", ["noon", "01/02/2030", "2030-13-01T10:00Z", "0001-01-01", "", 5])
def test_a_bad_time_is_refused(read, at):
    with pytest.raises(InputError, match="expected a time such as"):
        read(at=at)


def test_airac_cycles_fall_on_their_published_dates():
    assert cycle_starts(2025)[11] == date(2025, 11, 27)
    assert len(cycle_starts(2020)) == 14
