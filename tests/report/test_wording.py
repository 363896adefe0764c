import pytest

from fmssim.report.wording import listed, number, percent, rounded, short_codes


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (number(1200), "1,200"),
        (number(0.1 + 0.2), "0.3"),
        (number(-0.00001), "0"),
        (rounded(1234.56), "1,235"),
        (rounded(12.3456), "12.35"),
        (percent(0.5), "50%"),
        (percent(0.997), "99.7%"),
        (percent(0.0002, 1), "0.02%"),
        (listed(["a"]), "a"),
        (listed(list("abc")), "a, b and c"),
        (listed(list("abcdef")), "a, b, c and 3 more"),
    ],
)
def test_numbers_and_lists(text, expected):
    assert text == expected


def test_short_codes_are_telling_and_differ():
    assert short_codes(["gear_shaft", "P0012", "J1", "hub", "flange"]) == ["GS", "12", "J1", "hub", "FL"]
    assert short_codes(["valve_body", "valve_bonnet", "VB2", "A-001", "B-001"]) == [
        "VB",
        "VB3",
        "VB2",
        "1",
        "1'2",
    ]
