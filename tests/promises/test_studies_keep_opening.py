import json
import shutil

import numpy as np
import pytest

import asktell as at
from asktell.storage._schema import REVISION
from tests.promises.stored_studies import FOLDER, contents
from tests.support.studies import MIXED, assert_same_results, mixed, run

STORED = [
    pytest.param(record.with_suffix(".db"), name, seen, id=f"{record.stem}-{name}")
    for record in sorted(FOLDER.glob("*.json"))
    for name, seen in json.loads(record.read_text()).items()
]


def test_the_current_format_has_stored_studies():
    assert (FOLDER / f"format-{REVISION}.json").exists(), "Run: python -m tests.promises.stored_studies"


@pytest.mark.parametrize(("stored", "name", "seen"), STORED)
def test_a_stored_study_opens_whole_and_goes_on(stored, name, seen, tmp_path, caplog):
    with at.Study(MIXED, shutil.copy(stored, tmp_path), name=name, algorithm=seen["algorithm"], seed=1) as study:
        assert contents(study) == seen
        earlier, waiting = study.results(), study.pending().ids
        assert study.ask(4, key="rig 1").ids.tolist() == [21, 22, 23, 24]

        assert study.reclaim() == len(waiting) > 0
        designs = run(study, mixed, count=len(waiting) + 30)

        later = study.results()
        assert study.status().asked == seen["asked"] + 30
        assert_same_results(later[np.isin(later.ids, earlier.ids)], earlier)
        assert np.isin(waiting, later.ids).all()
        assert len(np.unique(np.vstack([earlier.X, designs]), axis=0)) == len(earlier) + len(designs)
    assert "damaged" not in caplog.text
