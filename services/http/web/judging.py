"""The fields that a measurement on a bench and one from files have in common."""

from ....schemas.comparison import ComparisonSettings
from .forms import Field, Form

TOLERANCES = (
    Field("settings.tolerances.sequence_resistance", "Sequence R"),
    Field("settings.tolerances.sequence_reactance", "Sequence X"),
    Field("settings.tolerances.sequence_capacitance", "Sequence C"),
    Field("settings.tolerances.matrix_entry", "Matrix entries"),
)
DETAILS = (
    Field("details.laboratory", "Laboratory", width="wide"),
    Field("details.customer", "Customer", width="wide"),
    Field("details.remarks", "Remarks", kind="lines", width="full"),
)
FIELDS = (*TOLERANCES, *DETAILS)


def fill_defaults(form: Form) -> None:
    """Put the default tolerances into the `form`."""
    form.fill(TOLERANCES, {"settings": ComparisonSettings().model_dump(mode="json")})
