from datetime import date, datetime, time, timedelta

import pytest

from scenarios.values.dates import date_order
from scenarios.values.durations import duration
from scenarios.values.numbers import DecimalMark, decimal_marks, parse_number
from scenarios.values.stamps import parse_stamp
from scenarios.values.units import carbon_unit, parse_power, price_unit
from scenarios.values.zones import naive, parse_zone
from scheduler.model import HOUR, MINUTE, SECOND, InputError


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[("1,5", 1.5), ("1.234,5", 1234.5), ("1,234.5", 1234.5), ("1 234,5", 1234.5), ("1'234.5", 1234.5)],
        *[("\u22123,2", -3.2), ("(4.5)", -4.5), ("1e3", 1000), ("0,125", 0.125), ("1.234.567", 1234567)],
    ],
)
def test_numbers(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("value", ["", "NaN", "inf", "1_000", "1,2,3", "12 34", True, None, 10**400, "1,234"])
def test_what_is_not_surely_a_number_is_refused(value):
    with pytest.raises(InputError):
        parse_number(value)


def test_a_proven_mark_settles_three_digits():
    assert decimal_marks(["1.250", "0,5", "7"]) == {","}
    assert parse_number("1.250", DecimalMark(",", proven=True)) == 1250


@pytest.mark.parametrize(
    "value",
    [
        *[90, "90", "1:30", "01:30:00", "90 min", "90min", "1h30", "1h 30m", "1,5 h", "1.5 Std.", "PT1H30M"],
        *["1 hour 30 minutes", "5400 s", "0 days 01:30:00", time(1, 30), timedelta(minutes=90)],
    ],
)
def test_ninety_minutes(value):
    assert duration(value, MINUTE) == 90 * MINUTE


def test_long_and_fine_durations():
    assert duration("37 min 13 s", HOUR) == 37 * MINUTE + 13 * SECOND
    assert duration("26:30", MINUTE) == duration(datetime(1900, 1, 1, 2, 30), MINUTE) == 26.5 * HOUR
    assert duration(0.1, HOUR) == 6 * MINUTE


@pytest.mark.parametrize("value", [-1, "-1:30", "1:75", "30 min 1 h", "5 kg", 1e-9, 1e11, date(2025, 1, 1)])
def test_bad_durations(value):
    with pytest.raises(InputError):
        duration(value, HOUR)


@pytest.mark.parametrize(
    "value",
    [
        *[
            "2025-05-13T14:30",
            "2025/05/13 14:30:00",
            "13.05.2025 14:30",
            "13.5.25 14.30",
            "13/05/2025 2:30 pm",
        ],
        *["5/13/2025 2:30:00 PM", "May 13, 2025 2:30 PM", "13-May-25 14:30", "Di, 13. Mai 2025 14:30 Uhr"],
        *[
            "13 mai 2025 14h30",
            "20250513T1430",
            "202505131430",
            45790.604166667,
            datetime(2025, 5, 13, 14, 30),
        ],
    ],
)
def test_stamps(value):
    stamp = parse_stamp(value, date_order([value]))
    assert (naive(stamp.wall), stamp.offset) == (datetime(2025, 5, 13, 14, 30), None)


@pytest.mark.parametrize(
    ("tail", "hours"),
    [("Z", 0), ("+02:00", 2), ("-0530", -5.5), (" (CEST)", 2), (" UTC+1", 1), (".000+01", 1)],
)
def test_offsets(tail, hours):
    assert parse_stamp(f"2025-05-13 14:30:00{tail}").offset == hours * HOUR


@pytest.mark.parametrize("text", ["2025-02-30", "2025-05-13 25:00", "01/02/2025", "25-05-07", "9999-12-31"])
def test_bad_or_ambiguous_stamps(text):
    with pytest.raises(InputError):
        parse_stamp(text, date_order([text]))


def test_mixed_date_orders_are_refused():
    with pytest.raises(InputError, match=r"13/05/2025.*05/14/2025"):
        date_order(["13/05/2025", "05/14/2025"])


@pytest.mark.parametrize(
    ("header", "scale", "currency"),
    [
        *[("Price [EUR/MWh]", 1e-3, "EUR"), ("Preis in ct/kWh", 0.01, ""), ("p/kWh", 0.01, "GBP")],
        *[
            ("LBMP ($/MWHr)", 1e-3, "$"),
            ("SEK_per_kWh", 1, "SEK"),
            ("öre/kWh", 0.01, ""),
            ("c€/kWh", 0.01, "EUR"),
        ],
        *[("PriceEurPerMWh", 1e-3, "EUR"), ("£ / MWh", 1e-3, "GBP"), ("pence per kWh inc VAT", 0.01, "GBP")],
    ],
)
def test_price_units(header, scale, currency):
    unit = price_unit(header)
    assert (unit.scale, unit.currency) == (pytest.approx(scale), currency)


@pytest.mark.parametrize("header", ["Price (EUR)", "Volume (MWh)", "EUR/MW", "EUR/100 kWh", "price"])
def test_half_a_unit_is_no_unit(header):
    assert price_unit(header) is None


def test_carbon_and_power_units():
    assert carbon_unit("Carbon Intensity gCO₂eq/kWh (direct)").scale == 1e-3
    assert carbon_unit("lb/MWh").scale == pytest.approx(0.45359237e-3)
    assert [parse_power(text) for text in ("1.2 MW", "500 W", "7 kw", 3)] == [1200, 0.5, 7, 3]
    with pytest.raises(InputError, match="W, kW or MW"):
        parse_power("5 kWh")


@pytest.mark.parametrize("name", ["Europe/Berln", "Berlin"])
def test_an_unknown_zone_gets_a_suggestion(name):
    with pytest.raises(InputError, match="Europe/Berlin"):
        parse_zone(name)
