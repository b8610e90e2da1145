"""The page that turns OpenDSS and ATP files into line specs."""

from fastapi import Response

from ....schemas.errors import InputError
from ....schemas.importing import ImportedLine, ImportRequest
from ...importing import read_towers
from .forms import Field
from .route import TheVisit, download, page_router

_FIELDS = (
    Field("length", "Length of the line", "e.g. 120 km"),
    Field("frequency", "Frequency", "as in the file"),
    Field("name", "Only this tower", "all of them", "A LineGeometry, a Line, or the number of an ATP case."),
)
_MOST_SHOWN = 60

router = page_router()


@router.get("/imports/new")
def new_import(visit: TheVisit) -> Response:
    """The form that takes the files."""
    return visit.page("import.html", fields=_FIELDS, found={})


@router.post("/imports/new")
def import_files(visit: TheVisit) -> Response:
    """Every tower is shown, so that nobody need upload again to choose. One that is refused says why."""
    form, found, left_out = visit.form, dict[str, ImportedLine | InputError](), 0
    form.values |= {"file": ""} | {one.name: form.values.get(one.name, "") for one in _FIELDS}
    with form.checking({"files": "file"}):
        if not visit.files:
            raise InputError("file", "no file was chosen", "choose an OpenDSS script or ATP cards")
        files = [{"name": file.name, "content": file.content} for file in visit.files]
        request = ImportRequest.parse(form.document(_FIELDS) | {"files": files})
        towers = read_towers(request.files)
        offers = towers.listed if towers.listed and not request.name else [towers.choose(request.name)]
        left_out = max(len(offers) - _MOST_SHOWN, 0)
        for offer in offers[:_MOST_SHOWN]:
            try:
                found[offer.title] = towers.spec(offer, request.length, request.frequency, request.name)
            except InputError as error:
                if len(offers) == 1 or error.problems[0].field == "length":
                    raise
                found[offer.title] = error
    return visit.page("import.html", fields=_FIELDS, found={} if form.errors else found, left_out=left_out)


@router.post("/imports/spec.yaml")
def download_spec(visit: TheVisit) -> Response:
    """The spec that the form sends back, since an import stores nothing."""
    return download(visit.form.values.get("spec", "").replace("\r\n", "\n"), "line.yaml", "application/yaml")
