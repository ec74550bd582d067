"""Text as people type it gives what they meant, or an error that names the cause."""

import json

import pytest

from tests.formats.spellings import Event, by_dict, by_text, in_every_parser
from wherein import F, FilterError, from_text, to_text
from wherein.stores import meilisearch

FORM = {"model": Event, "coerce": True}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"owner = {json.dumps('😀')}", F.owner == "😀"),
        ("owner = +4930123", F.owner == "+4930123"),
        ("owner in [+49, 49]", F.owner.in_(["+49", "49"])),
        ("owner = « Paris » or owner = «\u202fSaint Denis\u00a0»", (F.owner == "Paris") | (F.owner == "Saint Denis")),
        (r'owner = r"C:\temp\new" or owner = ' + r"R'C:\'", (F.owner == "C:\\temp\\new") | (F.owner == "C:\\")),
        ("owner='a'or owner='b'", (F.owner == "a") | (F.owner == "b")),
        ("price in [1.0, 1.125, 0.500, 1.25, +1]", F.price.in_([1, 1.125, 0.5, 1.25, 1])),
        ("seats in [80,443,500]", F.seats.in_([80, 443, 500])),
        ("seats in [1,2, 3]", F.seats.in_([1, 2, 3])),
    ],
)
def test_what_was_meant(text, expected):
    assert from_text(text, **FORM) == expected


def test_without_coerce_numbers_are_pythons():
    assert from_text("price > 1.000 or seats in [1,500, 2]", model=Event) == (F.price > 1) | F.seats.in_([1, 500, 2])


def test_two_lone_surrogates_come_back_as_two():
    f = F.a == "\ud83d\ude00"
    assert from_text(to_text(f)) == f


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("price > 1.000", 9, "it may be 1000 or 1."),
        ("price.between(1, -2.500)", 7, "it may be -2500 or -2.5."),
        ("seats in [1,500, 2,500]", 11, "the one number 1500, or the two values 1 and 500"),
        ("price in [1, 2,5]", 14, "the one number 2.5, or the two values 2 and 5"),
        ("seats in [1,000, 2,000]", 13, "without commas"),
        ("at > 05/01/2024", 6, "it may be 2024-01-05 or 2024-05-01"),
        ("owner = 1.2.2024", 9, "put it in quotes"),
        (r'owner = "C:\users"', 9, 'a raw string: r"'),
        (r'owner = "C:\temp\"', 9, 'a raw string: r"'),
        ("owner = 'O'Brien'", 9, "put it in double quotes"),
        ("owner = 'the dogs' bowl'", 9, "put it in double quotes"),
        ('owner = "say "hi""', 9, "put it in single quotes"),
        ("owner = 'it''s'", 9, "put it in double quotes"),
        ("at > 21 March 2024", 6, "in quotes"),
        ("seats === 5", 7, "Write == or ="),
        ("seats !== 5", 7, "Write !="),
        ("seats in {1, 2}", 10, "square brackets: [1, 2]"),
    ],
)
def test_errors_name_the_cause(text, column, cause):
    with pytest.raises(FilterError) as caught:
        from_text(text, **FORM)
    assert caught.value.place == f"column {column}"
    assert cause in caught.value.for_client


@pytest.mark.parametrize("coerce", [False, True])
@pytest.mark.parametrize(
    "written", ["21.03.2024", "05/01/2024", "2024-01-05 9:00", "2024/3/1", "21-03-2024 17:30Z", "1.2.24", "31.02.2024"]
)
def test_a_date_reads_alike_with_and_without_quotes(written, coerce):
    def outcome(text):
        try:
            return from_text(text, model=Event, coerce=coerce)
        except FilterError as error:
            return str(error)

    for template in ("at > {}", "{} < at", "due in [{}]", "at.during({})"):
        assert repr(outcome(template.format(written))) == repr(outcome(template.format(f"'{written}'")))


@in_every_parser
@pytest.mark.parametrize("written", [1700000000, 1700000000.0, "1700000000.0", 1700000000000, "1700000000000"])
def test_unix_time(parse, written):
    assert parse("at", ">", written, **FORM) == (F.at > "2023-11-14T22:13:20+00:00")


@pytest.mark.parametrize("parse", [by_dict, by_text])
@pytest.mark.parametrize("written", [86400, 2024, "20240131", 202401310930, 5 * 10**10, 17 * 10**14, -1700000000])
def test_unix_time_is_never_guessed(parse, written):
    with pytest.raises(FilterError, match="in seconds or in milliseconds"):
        parse("at", ">", written, **FORM)


@pytest.mark.parametrize("parse", [from_text, meilisearch.parse])
def test_an_error_in_text_of_several_lines_gives_the_line(parse):
    with pytest.raises(FilterError, match=r"^At line 4, column 3: .*line 2, column 5") as caught:
        parse("a = 1\r\nAND (b = 2\n\n  c = 3")
    assert caught.value.place == "line 4, column 3"
    with pytest.raises(FilterError, match=r"^At column 7"):
        parse("a = 1 b\n")
