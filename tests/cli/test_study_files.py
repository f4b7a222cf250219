import codecs
from pathlib import Path

import pytest

import asktell as at
from asktell import _limits
from tests.support.cli import BEAM, asktell, refused

FILE = """\
# Träger
[study]
algorithm = "nsga2"
budget = 20
seed = 1

[variables]
height = { type = "real", low = 1, high = 8 }
bolts = { type = "integer", low = 2, high = 12 }
alloy = { type = "choice", values = ["6061", "Stähl"] }

[objectives]
mass = "min"
load = "max"

[constraints]
stress = { at_most = 16 }
stable = "pass/fail"
"""


def write(text=FILE):
    Path("beam.toml").write_text(text, encoding="utf-8")


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "cp1252"),
    ],
)
def test_every_encoding_of_notepad(mark, encoding):
    Path("beam.toml").write_bytes(mark + FILE.replace("\n", "\r\n").encode(encoding))
    asktell("create beam.toml")
    with at.Study.load("beam.db") as study:
        assert (study.problem, study.budget, study.seed, study.algorithm) == (BEAM, 20, 1, "nsga2")


def test_the_ending_that_notepad_adds():
    Path("beam.toml.txt").write_text(FILE, encoding="utf-8")
    assert "beam.toml.txt" in refused("create beam.toml")


@pytest.mark.parametrize(
    ("right", "wrong", "advice"),
    [
        ("budget", "budjet", "Did you mean 'budget'"),
        ("[study]", "[Study]", "Did you mean 'study'"),
        ("[objectives]", "[objective]", "Did you mean 'objectives'"),
        ("high = 8", "hihg = 8", "Did you mean 'high'"),
        ("at_most", "atmost", "Did you mean 'at_most'"),
        ('"integer"', '"interger"', "Did you mean 'integer'"),
        ('"nsga2"', '"nsag2"', "Did you mean 'nsga2'"),
        ('"min"', '"least"', '"min" or "max"'),
        ('"pass/fail"', '"passfail"', "pass/fail"),
        ("seed = 1", "options = { populaton = 8 }", "Did you mean 'population'"),
        ("seed = 1", "population = 8", "options = { population"),
        ("seed = 1", "workers = 8", "--workers"),
        ("seed = 1", "timeout = 0", "above 0"),
        ("budget = 20", "", "budget = 500 under [study]"),
        ("budget = 20", 'budget = "many"', "'many'"),
        ("[study]", "", "belongs in the table [study]"),
        ("low = 1, high = 8", "low = 8, high = 1", "wrong way round. Swap them"),
        ('"min"', "min", "Put text in quotes"),
        ('"min"', "\u201cmin\u201d", "straight quotes"),
        ("low = 1,", "low = 1,5,", "decimal point"),
        ("low = 1,", "low = .5,", "digit before"),
        ("low = 1,", "low = 1, log = True,", "small letters"),
        ("height =", "wall height =", "goes in quotes"),
        ("load =", "mass =", "line 14"),
        ("load =", "height =", "'height'"),
        ("# Träger", '[simulator]\nname = "ibaem"', "Did you mean 'ibeam'"),
        ("# Träger", '[simulator]\nname = "ibeam"', "brings its own problem"),
        (FILE, "", "declares no problem"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_named_and_no_study_is_made(right, wrong, advice):
    write(FILE.replace(right, wrong))
    assert advice in refused("create beam.toml")
    assert not Path("beam.db").exists()


def test_all_mistakes_come_at_once():
    mistakes = {
        "budget = 20": ('budget = "many"\nsede = 1', "'many'", "Did you mean 'seed'"),
        '"nsga2"': ('"nsag2"', "Did you mean 'nsga2'"),
        '"real", low = 1, high = 8': ('"float", min = 1, max = 8', "mean 'real'", "mean 'low'", "mean 'high'"),
        "low = 2, high = 12": ("low = 12, high = 2", "Swap them"),
        "[objectives]": ("[objective]", "Did you mean 'objectives'"),
        '"max"': ('"most"', "In the objective 'load'"),
        "at_most": ("max", "Did you mean 'at_most'"),
        "# Träger": ('[simulator]\npython = "nowhere.py:f"', "There is no file"),
    }
    text = FILE
    for right, (wrong, *_) in mistakes.items():
        text = text.replace(right, wrong)
    write(text)
    message = refused("create beam.toml")
    assert "There are 11 mistakes" in message
    assert [words for _, *advice in mistakes.values() for words in advice if words not in message] == []


def test_lines_that_are_not_toml_hide_no_others_and_cause_none():
    text = FILE.replace('"min"', "min").replace('"max"', "max").replace("height =", "wall height =")
    write('rules = ["`wall height` > 2"]\n' + text.replace("at_most", "atmost"))
    message = refused("create beam.toml")
    assert "There are 4 mistakes" in message
    assert all(words in message for words in ("line 9", "line 14", "line 15", "Did you mean 'at_most'"))


@pytest.mark.parametrize(
    "text",
    [
        'rules = ["hieght > 2", "bolt < 9"]\n' + FILE,
        FILE.replace("seed = 1", "seed = -1\noptions = { populaton = 8 }"),
        FILE.replace("budget = 20", "").replace("at_most", "atmost"),
        FILE.replace("seed = 1", "seed = -1") + '[simulator]\nname = "ibaem"',
    ],
    ids=["rules", "settings", "budget", "simulator"],
)
def test_mistakes_that_show_at_different_stages_come_together(text):
    write(text)
    assert "There are 2 mistakes" in refused("create beam.toml")


def test_creating_again_keeps_the_study_and_names_a_change():
    write()
    asktell("create beam.toml")
    asktell("ask beam.db -n 2")
    again = asktell("create beam.toml --budget 30 --json").json
    assert (again["budget"], again["pending"]) == (30, 2)
    write(FILE.replace("high = 8", "high = 9"))
    assert "height" in refused("create beam.toml")
    assert "database" in refused("create beam.db")


def test_a_file_beyond_the_limit():
    write(FILE + "#" * _limits.STUDY_FILE_BYTES)
    assert "limit of 10 MB" in refused("create beam.toml")


def test_a_change_is_named_as_the_file_writes_it_and_so_is_a_setting_that_is_not_taken():
    def save(settings, bounds):
        Path("s.toml").write_text(
            f'[study]\n{settings}\n[variables]\nx = {{ type = "real", {bounds} }}\n[objectives]\ny = "min"'
        )

    save("budget = 30\nseed = 1", "low = 0, high = 30")
    assert "budget" not in asktell("create s.toml").err
    save("budget = 20\nseed = 2", "low = 0, high = 40, step = 0.5")
    assert "its 'x' has high = 30 and no step, not high = 40 and step = 0.5" in refused("create s.toml")
    reply = asktell("revise s.db s.toml")
    assert "'x' changes from high = 30 and no step to high = 40 and step = 0.5." in reply.out
    assert "The budget stays 30" in reply.err and "The seed stays 1" in reply.err
    save("budget = 20", "low = 0, high = 40, step = 0.5")
    assert "The budget stays 30" in asktell("create s.toml").err
    save("budget = 50", "low = 0, high = 40, step = 0.5")
    assert "asktell extend s.db 50" in asktell("revise s.db s.toml").err
