from concurrent.futures import ThreadPoolExecutor

import pytest

import asktell as at
from tests.support.web import beam_study, tell


@pytest.fixture(params=["memory", "sqlite"])
def study(request, tmp_path):
    with beam_study(None if request.param == "memory" else tmp_path / "beam.db", budget=5) as study:
        yield study


def test_a_key_gives_the_same_trials_and_is_charged_once(study):
    first = study.ask(2, key="a")
    tell(study, first[0], 1, 1)
    assert study.ask(key="b").id == 2
    assert list(study.ask(2, key="a")) == list(first)
    assert study.status().asked == 3


def test_a_key_is_for_one_count(study):
    study.ask(2, key="a")
    with pytest.raises(at.ConflictError, match="used to ask for 2, not 3"):
        study.ask(3, key="a")


def test_a_short_reply_is_kept_and_an_empty_one_is_not(study):
    assert len(study.ask(9, key="all")) == 5
    assert study.ask(key="late") is None
    study.extend(20)
    assert len(study.ask(9, key="all")) == 5
    assert study.ask(key="late").id == 5


def test_the_key_and_its_trials_are_stored_together_or_not_at_all(study, monkeypatch):
    add_answer = study._ledger.store.add_answer

    def interrupted(key, answer):
        add_answer(key, answer)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(study._ledger.store, "add_answer", interrupted)
        study.ask(2, key="a")
    assert study.status().asked == 0
    assert study.ask(3, key="a").ids.tolist() == [0, 1, 2]


def test_asks_with_one_key_at_one_moment_share_a_trial(study):
    with ThreadPoolExecutor(4) as pool:
        assert {trial.id for trial in pool.map(lambda _: study.ask(key="a"), range(8))} == {0}


def test_each_study_of_a_file_has_its_own_keys(tmp_path):
    with beam_study(tmp_path / "a.db") as one, beam_study(tmp_path / "a.db", name="other") as other:
        one.ask(2, key="a")
        assert len(other.ask(3, key="a")) == 3


@pytest.mark.parametrize("key", ["", 7, "x" * 201, "a\0"])
def test_a_bad_key_is_refused(study, key):
    with pytest.raises(at.AskTellError, match="The key"):
        study.ask(key=key)
