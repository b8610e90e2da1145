"""What a study declares about itself. Its command, its form and its route are made from this."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, Literal, TypeAlias, TypeVar

from ...schemas.base import Schema
from ...schemas.studies.common import Findings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Picture: TypeAlias = "Figure"  # For annotations that must not load matplotlib.
Request = TypeVar("Request", bound=Schema)
Result = TypeVar("Result", bound=Findings)


@dataclass(frozen=True)
class StudyInput:
    """A key of the request, as an option of the command and a field of the form.

    The option is named after the key, unless `flag` names it.
    """

    key: str
    label: str
    default: str = ""
    example: str = ""
    hint: str = ""
    kind: Literal["text", "number", "list"] = "text"
    choices: tuple[str, ...] = ()
    flag: str = ""


@dataclass(frozen=True)
class Study(Generic[Request, Result]):
    """One study. `plot` imports matplotlib only when it is called, so that commands start fast.

    Attributes:
        ends: Asked for each circuit. A study that has any can be repeated on a scale model.
        costs: Asked by the form only, folded away.
        main_table: The key of the result that a notebook's `table()` gives; by default its longest lists.
        spec_help: What the command's line spec is for.
        more_help: The rest of the command's help: the keys that only `--settings` gives.
    """

    title: str
    purpose: str
    request: type[Request]
    result: type[Result]
    compute: Callable[[Request], Result]
    plot: Callable[[Result], Picture]
    inputs: tuple[StudyInput, ...]
    ends: tuple[StudyInput, ...] = ()
    costs: tuple[StudyInput, ...] = ()
    needs_geometry: bool = False
    needs_capacitance: bool = True
    main_table: str = ""
    spec_help: str = "The line spec. Not needed with --design."
    more_help: str = ""

    @property
    def name(self) -> str:
        """As the key `study` of its request and result has it."""
        return self.request.model_fields["study"].default


VOLTAGE = StudyInput("voltage", "Voltage, line to line", "as rated")
POWER_FACTOR = StudyInput("power_factor", "Power factor", "1", kind="number")
NEAR_END = StudyInput("near", "Near end", "source", choices=("source", "earthed", "open", "matched"))
