import pytest
from hypothesis import given
from hypothesis import strategies as st

import asktell as at
from asktell.sheets._cells import CellReader
from asktell.sheets._table import column_letters

FLOATS = st.floats(allow_nan=False, allow_infinity=False)
VERDICTS = (
    "TRUE/FALSE WAHR/FALSCH VRAI/FAUX VERDADERO/FALSO VERO/FALSO VERDADEIRO/FALSO WAAR/ONWAAR SANT/FALSKT SAND/FALSK "
    "SANN/USANN TOSI/EPÄTOSI PRAWDA/FAŁSZ PRAVDA/NEPRAVDA IGAZ/HAMIS Yes/No y/n Ja/Nein oui/non Sì/No pass/FAIL OK/NOK "
    "i.O./n.i.O."
)


@pytest.mark.parametrize("pair", VERDICTS.split())
def test_words_for_passed_and_failed(pair):
    assert [CellReader().check(word) for word in pair.split("/")] == [True, False]


@pytest.mark.parametrize("text", ["1.2.3", "1,2,3", "1 2", "12,34.5", "1e", "1e999", "0x10", "1_000", ".", "--1", "٣"])
def test_what_is_no_number(text):
    with pytest.raises(at.AskTellError, match="not a number"):
        CellReader().number(text)


@given(FLOATS)
def test_every_float_comes_back_with_either_mark(number):
    assert CellReader().number(repr(number)) == CellReader(",").number(repr(number).replace(".", ",")) == number


@given(st.floats(1e-9, 1e9), st.integers(6, 17), st.sampled_from("gE"), st.sampled_from(".,"))
def test_rounding_to_six_digits_or_more_is_no_edit(number, digits, style, mark):
    cell = f"{number:.{digits}{style}}".replace(".", mark)
    assert CellReader().variable(at.Real(0, 1e9), cell, number) == number


def test_in_a_narrow_range_the_same_rounding_is_an_edit():
    assert CellReader().variable(at.Real(1e6, 1e6 + 1), "1000000", 1000000.4) == 1000000


@pytest.mark.parametrize(
    ("values", "cell", "value"),
    [
        (["007", "x"], 7, "007"),
        (["007", 7], "007", "007"),
        ([True, False], "WAHR", True),
        ([0.1, 0.25], "0,25", 0.25),
        (["Steel", "é"], " steel ", "Steel"),
        (["Steel", "é"], "e\u0301", "é"),
    ],
)
def test_a_choice_comes_back_with_its_type(values, cell, value):
    assert repr(CellReader().variable(at.Choice(values), cell)) == repr(value)


def test_a_choice_that_a_spreadsheet_may_have_turned_into_another():
    with pytest.raises(at.AskTellError, match="could be an edit"):
        CellReader().variable(at.Choice(["007", "7"]), "7", "007")


def test_column_letters():
    assert list(map(column_letters, (0, 25, 26, 701, 702))) == ["A", "Z", "AA", "ZZ", "AAA"]
