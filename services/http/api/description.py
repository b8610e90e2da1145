"""The OpenAPI document, and a page that shows it without scripts or other hosts."""

import json
from pathlib import Path
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import TypeAdapter

from ....schemas.job import ProblemDocument
from ...job_kinds import KINDS
from ...presentation.html import templates_in
from ..problems import PROBLEM_JSON

_SECTIONS = ("Submitting jobs", "Jobs and benches", "Records", "Access", "Operation")
_REFERENCE = "#/components/schemas/"
_PROBLEM = {PROBLEM_JSON: {"schema": {"$ref": f"{_REFERENCE}ProblemDocument"}}}
_ERRORS = {
    "4XX": {"description": "Refused; `errors` gives field, cause and remedy.", "content": _PROBLEM},
    "503": {"description": "The store does not answer; try again.", "content": _PROBLEM},
}


def describe(app: FastAPI) -> dict[str, Any]:
    """FastAPI's document, with what it cannot see: the key, the form of errors, and each job's result."""
    document = get_openapi(title=app.title, version=app.version, summary=app.summary, routes=app.routes)
    schemas = document["components"]["schemas"]
    for name in ("HTTPValidationError", "ValidationError"):
        schemas.pop(name, None)
    schemas.setdefault("ProblemDocument", ProblemDocument.model_json_schema())
    document["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    for path, operations in document["paths"].items():
        for operation in operations.values():
            operation["responses"].pop("422", None)
            operation["responses"] |= _ERRORS
            operation["security"] = [] if path.startswith("/health") else [{"key": []}]
    _add_results(document)
    return document


def _add_results(document: dict[str, Any]) -> None:
    """Kept under names of their own, since a result may share a class name with some request."""
    results: list[Any] = [(name, "serialization", TypeAdapter(kind.result)) for name, kind in KINDS.items()]
    references, shared = TypeAdapter.json_schemas(results, ref_template=f"{_REFERENCE}result.{{model}}")
    document["components"]["schemas"] |= {
        f"result.{name}": schema for name, schema in shared["$defs"].items()
    }
    for name, kind in KINDS.items():
        document["paths"][f"/v1/{kind.route}"]["post"]["x-job-result"] = references[name, "serialization"]


def reference_page(document: dict[str, Any]) -> str:
    """The OpenAPI `document` as one HTML page."""
    pages = templates_in(Path(__file__).parent)
    pages.filters["pretty"] = lambda value: json.dumps(value, indent=2, ensure_ascii=False)
    sections: dict[str, list[tuple[str, str, dict[str, Any]]]] = {tag: [] for tag in _SECTIONS}
    for path, operations in sorted(document["paths"].items()):
        for method, operation in operations.items():
            sections.setdefault(operation["tags"][0], []).append((method.upper(), path, operation))
    return pages.get_template("reference.html").render(
        info=document["info"], sections=sections, schemas=document["components"]["schemas"]
    )
