"""Schemathesis, against the served OpenAPI document. SCHEMATHESIS_EXAMPLES makes the search longer."""

import os
import subprocess
import sys

from scaleline.services.store.migrate import back_up
from support.service import new_service, serving

# Not 'positive_data_acceptance': JSON Schema cannot say that a string is a length with its unit.
CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance,"
    "response_headers_conformance,unsupported_method"
)
# Its own command, but for Python's search for garbage, which takes much of its time.
SCHEMATHESIS = "import gc; gc.disable(); from schemathesis.cli import schemathesis; schemathesis()"
# Real ids, so that the documents behind them are held to the schema too.
REAL_IDS = '[[operations]]\ninclude-path-regex = "^/v1/{}/"\nparameters = {{ "path.id" = "{}" }}\n'


def test_no_request_gives_a_server_error_or_breaches_the_schema(site, owned, home, tmp_path):
    home.mkdir()
    back_up(site.service.store.file, home / "scaleline.db")

    (tmp_path / "schemathesis.toml").write_text("".join(REAL_IDS.format(*pair) for pair in owned.ids.items()))
    examples = os.environ.get("SCHEMATHESIS_EXAMPLES")
    with new_service() as service, serving(service) as url:
        command = [
            *(sys.executable, "-c", SCHEMATHESIS, "run", f"{url}/openapi.json", "--checks", CHECKS),
            *("--phases", "examples,coverage,fuzzing" if examples else "examples,fuzzing"),
            *("--header", f"Authorization: Bearer {owned.api.key}", "--max-examples", examples or "3"),
            *("--generation-deterministic", "--suppress-health-check", "all", "--request-timeout", "60"),
            # A stream ends only with its job, which nothing runs here; revoking would end the search.
            *("--exclude-path-regex", "/events$|/revoke$"),
        ]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr
