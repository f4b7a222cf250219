import os
import subprocess
import sys

from tests.support.serving import serving
from tests.support.web import beam_study, tell

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
EXAMPLES = os.environ.get("ASKTELL_FUZZ_EXAMPLES", "15")


def test_no_request_made_from_the_description_breaks_the_server(tmp_path):
    with beam_study(tmp_path / "beam.db", budget=60) as study, serving(study) as url:
        for trial in study.ask(20)[10:]:
            tell(study, trial, trial.id, trial.id)
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{url}/openapi.json", "--checks", CHECKS]
        options = ["--phases", "examples,coverage,fuzzing", "--seed", "1", "--max-examples", EXAMPLES, "--workers", "1"]
        patience = ["--request-timeout", "300", "--suppress-health-check", "all"]
        environment = os.environ | {"no_proxy": "127.0.0.1", "PYTHONIOENCODING": "utf-8"}  # it prints box lines
        run = subprocess.run(
            [*command, *options, *patience], cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
        )
        print(run.stdout, run.stderr)
        assert run.returncode == 0
        # It got past the checks on shape.
        assert {"asked", "told"} <= {event.kind for event in study.history(after=30)}
