"""What every result of the notebook can do."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from pydantic import BaseModel
from rich.text import Text

from ..cli.output import print_tables, say, stdout
from ..schemas.base import suggest
from ..schemas.errors import InputError
from ..schemas.table import Table
from ..services.files import write_file
from ..services.presentation.html import templates_in
from .arrays import Columns, Fields, columns_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


D = TypeVar("D", bound=BaseModel)
Parts = Iterator[str | Table]


class ResultView(Fields, Generic[D]):
    """The keys of its JSON are attributes, with arrays for lists of numbers. `document` is its model."""

    document: D
    _main_table: ClassVar[str] = ""

    def table(self, key: str | None = None) -> Columns:
        """Columns for `pandas.DataFrame`: the main ones, or those under a `key` such as 'criteria'."""
        if not (key := key or self._main_table):
            return self._columns()
        data = self.document.model_dump(mode="json")
        for step in key.split("."):
            if not isinstance(data, dict) or step not in data:
                known = list(data) if isinstance(data, dict) else self._keys
                raise InputError("key", f"there is no '{key}'", suggest(step, known))
            data = data[step]
        return columns_of(data, key)

    def plot(self) -> "Figure":
        """A matplotlib figure, which a notebook shows and `savefig` saves."""
        with own_style():
            figure = self._figure()
        # Jupyter draws a figure by itself only once pyplot has been used.
        vars(figure)["_repr_png_"] = own_style()(lambda: plots("figure").render(figure, "png"))
        return figure

    def save(self, path: str | Path) -> Path:
        """Write the file that the path's ending asks for: `.json`, or another that the kind of result has."""
        writers = {"json": lambda: self.document.model_dump_json(indent=1)} | self._writers()
        if not (write := writers.get(Path(path).suffix.lower().lstrip("."))):
            raise InputError(str(path), "has no known ending", f"end it in .{', .'.join(writers)}")
        with own_style():
            return write_file(Path(path), write())

    def __repr__(self) -> str:
        """As the terminal shows it."""
        with stdout.capture() as captured:
            for part in self._shown:
                say(part) if isinstance(part, str) else print_tables(part)
        return Text.from_ansi(captured.get()).plain.rstrip()

    def _repr_html_(self) -> str:
        return templates_in(Path(__file__).parent).get_template("display.html").render(parts=self._shown)

    @property
    def _shown(self) -> list[str | Table]:
        return [*self._parts(), *(f"Warning: {text}" for text in getattr(self.document, "warnings", ()))]

    def _parts(self) -> Parts:
        raise NotImplementedError

    def _figure(self) -> "Figure":
        raise NotImplementedError

    def _columns(self) -> Columns:
        raise NotImplementedError

    def _writers(self) -> dict[str, Callable[[], str | bytes]]:
        return {}


@contextmanager
def own_style() -> Iterator[None]:
    """Round whatever may draw: the user's matplotlib style neither reaches our pictures nor is changed."""
    from matplotlib import style

    with style.context("default"):
        yield


def plots(name: str) -> Any:
    """matplotlib takes a second to load, so it waits for the first picture."""
    return import_module(f"..services.presentation.plots.{name}", __package__)
