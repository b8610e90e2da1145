"""What the API's description says of each kind of job, and its example requests."""

from functools import cache
from typing import Any

from fastapi.openapi.models import Example

from ...files import example_line

PURPOSES = {
    "validation": "The main job: design a model, measure it or read its files, compare, and issue a report.",
    "prediction": "A line's constants: its RLGC table, sequence values and modes.",
    "similarity": "Similarity criteria by the Pi theorem and by integral analogues, and the scales.",
    "design": "Design a scale model. The job's `design_id` names the saved design.",
    "evaluation": "Evaluate and save a design job's result whose `build` was edited to what was built.",
    "as-built": "Record only what was built differently from a design. The result is its next revision.",
    "trim": "What to change so that a report's model passes. The job's `design_id` is its next revision.",
    "readings": "What ideal instruments would read on a model. `design` is a design job's result.",
    "extraction": "Constants from measured files, whose bytes go in base64. Nothing is compared.",
    "study": "A study of a line: performance, transient, gradient, size or arrangements.",
    "sweep": "One request at every combination of some of its values, spread over the workers; one table.",
    "comparison": "Compare stored raw data again, perhaps to other tolerances, and issue a new report.",
    "reissue": "Issue a report's results again with other details, under a new id that names the old one.",
    "verification": "Check a report's hashes, and compute its numbers again from the stored raw data.",
}

_REPORT = "report_1k3x9d2m7q0c5vhw8e"
# Base64 of a table of two rows: 1 A into one phase at 50 Hz, with its far end earthed and open.
_READINGS = (
    "ZnJlcXVlbmN5IChIeiksZmFyIGVuZCxkcml2ZW4sSSAoQSksSSBhbmdsZSAoZGVnKSxWYSAoViksVmEgYW5nbGUgKGRlZykK"
    "NTAsc2hvcnQsYSwxLDAsNjAsODAKNTAsb3BlbixhLDEsMCwzMDAwLC04OS45Cg=="
)


def examples_of(name: str) -> dict[str, Example]:
    """Example bodies, by the `name` of their kind of job or else of their schema."""
    examples = _examples().get(name, {})
    return {summary: Example(summary=summary, value=value) for summary, value in examples.items()}


@cache
def _examples() -> dict[str, dict[str, Any]]:
    line = example_line("500kv-flat").model_dump(mode="json", exclude_defaults=True)
    model = {"line": line, "model_frequency": "5 MHz"}
    return {
        "validation": {
            "on the simulated bench": model | {"bench": "simulated"},
            "a field test from an upload": {
                "line": line,
                "uploads": {"readings": "upload_1k3x9d2m7q0c5vhw8e"},
                "settings": {"tolerances": {"sequence_resistance": "15 %"}},
            },
        },
        "prediction": {
            "at two frequencies": {"line": line, "frequencies": ["50 Hz", "1 kHz"]},
            "with the values for relays": {"line": line, "protection": True},
        },
        "similarity": {"two coupled circuits": {}},
        "design": {"wires at 5 MHz": model},
        "as-built": {
            "one wire higher, and one station's own resistor": {
                "design_id": "design_1k3x9d2m7q0c5vhw8e",
                "built": {
                    "wires": {"b": {"height": "61 mm"}},
                    "at_station": {"4": {"rings": {"load": {"resistors": "47 ohm"}}}},
                },
            }
        },
        "extraction": {
            "one phase of 100 km": {
                "files": {"readings": {"name": "test.csv", "content": _READINGS}},
                "length": "100 km",
            }
        },
        "study": {"the line at its natural load": {"study": "performance", "line": line}},
        "sweep": {
            "zero-sequence values against soil resistivity": {
                "kind": "prediction",
                "request": {"line": line},
                "vary": {"line.earth.resistivity": ["10 ohm*m", "100 ohm*m", "1000 ohm*m"]},
                "columns": ["circuits[0].zero"],
            }
        },
        "comparison": {
            "to a tighter tolerance": {
                "measurement_id": "measurement_1k3x9d2m7q0c5vhw8e",
                "settings": {"tolerances": {"sequence_reactance": "3 %"}},
            }
        },
        "reissue": {
            "with a remark": {"report_id": _REPORT, "details": {"remarks": "Customer's name corrected."}}
        },
        "trim": {"of a model that failed": {"report_id": _REPORT}},
        "verification": {"of one report": {"report_id": _REPORT}},
        "Line": {"a single circuit": line},
        "PromptAnswer": {
            "the wiring is done": {"prompt_id": "5d1f0c7e9b6a4e0f8c3a2b1d4e5f6a7b", "answer": "done"}
        },
        "VoidRequest": {"files uploaded by mistake": {"reason": "These are another model's files."}},
        "GroupRequest": {"a research group": {"name": "transients"}},
        "KeyRequest": {
            "for a researcher": {"name": "sweep scripts", "group": "transients", "role": "researcher"}
        },
    }
