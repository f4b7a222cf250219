import codecs

import pytest

import asktell as at
from asktell import adapters
from asktell.adapters.water._toolkit import Project
from tests.support.needs import shared
from tests.support.water import by_wntr, village, village_text

TEXT = village_text()
DESIGN = [300] * 6 + [125] * 6 + [80] * 6


def inserted(before, text):
    assert before in TEXT
    return TEXT.replace(before, f"{text}\n{before}", 1)


FOUND = {
    "NUL padding": (TEXT.encode() + b"\0" * 5000, "NUL padding"),
    "NUL padding without an end": (TEXT.replace("\n[END]\n", "").encode() + b"\0" * 50, "NUL padding"),
    "NUL padding of lines": (TEXT.replace("\n", "\0\0\n").encode(), "NUL padding"),
    "DOS end mark": (TEXT.replace("[END]\n", "\x1a").encode(), "NUL padding"),
    "absent node": (inserted(" Farm      2150", " Ghost 1 2").encode(), "coordinates of absent nodes (line"),
    "absent link": (inserted("[END]", "[VERTICES]\n P99 1 2").encode(), "vertices of absent links"),
    "absent tag": (inserted("[END]", "[TAGS]\n NODE Ghost old").encode(), "tags of absent"),
    "half a coordinate": (TEXT.replace("2150  150", "2150").encode(), "unreadable coordinates"),
    "default pattern": (inserted(" Units", " Pattern time").encode(), "default pattern 'time' is undefined"),
    "default pattern beside pattern 1": (
        inserted("[OPTIONS]", "[PATTERNS]\n 1 3.0\n[OPTIONS]\n Pattern time").encode(),
        "default pattern 'time' is undefined",
    ),
    "Windows line ends": (TEXT.replace("\n", "\r\n").encode(), None),
    "old Mac line ends": (TEXT.replace("\n", "\r").encode(), None),
    "byte-order mark": (codecs.BOM_UTF8 + TEXT.encode(), "byte-order mark"),
    "UTF-16": (TEXT.encode("utf-16"), "byte-order mark"),
    "UTF-16 without a mark": (TEXT.encode("utf-16-be"), None),
    "Latin-1": (TEXT.replace("Mill", "Mühle").encode("latin-1"), "Latin-1"),
    "UTF-8": (TEXT.replace("Mill", "Młyn").encode(), None),
    "empty section": (inserted("[END]", "[NOTES]\n;none").encode(), "empty sections"),
    "long comment": (TEXT.replace("the trunk main", "very " * 400).encode(), "shortened"),
}


@pytest.mark.parametrize("kind", FOUND)
def test_a_file_as_it_is_found_gives_the_same_result(kind, tmp_path):
    data, note = FOUND[kind]
    path = tmp_path / "found.inp"
    path.write_bytes(data)
    simulator = village(network=path)
    expected = village().evaluate(DESIGN)
    assert [part.tolist() for part in simulator.evaluate(DESIGN)] == [part.tolist() for part in expected]
    assert [note in repair for repair in simulator.repairs] == ([True] if note else [])
    assert path.read_bytes() == data

    same = simulator.write_inp([300] + [150] * 17, tmp_path / "same.inp")
    assert same.read_bytes() == data

    written = simulator.write_inp(DESIGN, tmp_path / "written.inp", repaired=True)
    Project(written.read_bytes()).close()
    model, results = by_wntr(written)
    highest = results.node["pressure"].iloc[0][model.junction_name_list].max()
    assert highest - 62 == pytest.approx(expected[1][0, 1], abs=1e-3)


def test_the_published_pescara_file_opens_with_a_note(caplog):
    adapters.load("pescara", network=shared("water/pescara/original/PES.inp"))
    assert "NUL padding" in caplog.text
    assert "coordinates of absent nodes (lines 327, 328, 329)" in caplog.text


@pytest.mark.parametrize(("name", "encoding"), [("Straße", None), ("é" * 31, None), ("Łódź", "cp1250")])
def test_names_in_a_code_page_are_kept(name, encoding, tmp_path):
    path = tmp_path / "names.inp"
    path.write_bytes(TEXT.replace(" P18 ", f" {name} ").encode(encoding or "latin-1"))
    simulator = village(network=path, pipes=[name], encoding=encoding)
    again = village(
        network=simulator.write_inp({f"pipe_{name}": 50}, tmp_path / "out.inp"), pipes=[name], encoding=encoding
    )
    assert list(again.problem.variables) == [f"pipe_{name}"]


# Each fault is on the line that holds ";here".
FAULTS = {
    "pipe to an absent node": (inserted(" P18", " P19 Farm Ghost 10 100 130 ;here"), "undefined node Ghost"),
    "undefined pattern": (TEXT.replace("41         2.5", "41 2.5 night ;here"), "undefined time pattern night"),
    "undefined pattern that is the default too": (
        inserted(" Units", " Pattern night").replace("41         2.5", "41 2.5 night ;here"),
        "undefined time pattern night",
    ),
    "demand of an absent node": (inserted("[END]", "[DEMANDS]\n Ghost 4 ;here"), "undefined node Ghost"),
    "decimal comma": (TEXT.replace("41         2.5", "41 2,5 ;here"), "illegal numeric value 2,5"),
    "nan": (TEXT.replace("41         2.5", "41 nan ;here"), "nan is not a finite number"),
    "twice the same id": (inserted("[RESERVOIRS]", " Farm 41 2.5 ;here"), "duplicate ID"),
    "short line": (inserted(" P18", " P19 Farm Dairy 10 ;here"), "syntax error"),
    "lone junction": (inserted("[RESERVOIRS]", " Hut 41 1 ;here"), "unconnected node .*Hut"),
    "island": (
        inserted("[RESERVOIRS]", " Hut 41 1 ;here\n Barn 40 1").replace(" P18", " P19 Hut Barn 10 100 130\n P18"),
        "no link leads from the junction 'Hut'",
    ),
    "tank levels": (
        inserted("[PIPES]", "[TANKS]\n T 60 9 1 5 10 0 ;here\n[PIPES]\n P0 T Farm 10 100 130"),
        "levels for tank",
    ),
    "rule": (inserted("[END]", "[RULES]\nRULE 1\nIF TANK 9 LEVEL > 3 ;here\nTHEN PIPE P1 STATUS IS OPEN"), "undefined"),
    "zeroed block": (TEXT.replace("41         2.5", "4\0\0\0\0.5 ;here"), "data may be lost"),
    "long id": (TEXT.replace("[RESERVOIRS]", f" {'x' * 32} 1 1 ;here\n[RESERVOIRS]"), "at most 31 characters"),
    "long pattern": (inserted("[END]", f"[PATTERNS]\n day {'1 ' * 48};here"), "only 40 values"),
    # EPANET itself would crash on the next four.
    "time of four parts": (TEXT.replace("0:00", "0:00:00:00 ;here"), "at most three parts"),
    "long value": (TEXT.replace("H-W", "x" * 300 + " ;here"), "more than 200 characters"),
    "priority without a value": (inserted("[END]", "[RULES]\nRULE 1\nPRIORITY ;here"), "number is missing"),
    "source without a value": (inserted("[END]", "[SOURCES]\n Works CONCEN ;here"), "number is missing"),
    "unknown section": (inserted("[END]", "[LEAKS] ;here\n P1 1 0"), "no such section"),
    "text before the sections": ("Farm 41 2.5 ;here\n" + TEXT, "before the first section"),
}


@pytest.mark.parametrize("kind", FAULTS)
def test_what_would_change_the_hydraulics_is_an_error_with_file_and_line(kind, tmp_path):
    text, words = FAULTS[kind]
    text = text.replace("An invented", "[TAGS]\n NODE Ghost dropped\n[TITLE]\n")  # a repair must not shift the count
    path = tmp_path / "faulty.inp"
    path.write_bytes(text.replace("\n", "\r\n").encode())
    line = text[: text.index(";here")].count("\n") + 1
    with pytest.raises(at.AskTellError, match=f"faulty.inp, line {line}: .*{words}"):
        village(network=path)


@pytest.mark.parametrize("data", [b"", b"diameter,price\n", b"\x06\x08<EPANET2>\0\0\x02\xff" * 40])
def test_another_kind_of_file_is_refused(data, tmp_path):
    (tmp_path / "other.net").write_bytes(data)
    with pytest.raises(at.AskTellError, match=r"other\.net: .*Export > Network"):
        village(network=tmp_path / "other.net")
