"""Tables sort values by what they are, whatever their circuits and phases are called."""

import pytest

from scaleline.physics.lines.constants import line_constants
from scaleline.physics.similarity.criteria import Probes, criteria, kind_of
from scaleline.schemas.similarity import SimilarityRequest
from scaleline.services.comparison import compare
from scaleline.services.presentation.reports.findings import budget
from scaleline.services.presentation.tables.similarity import derivation_tables
from scaleline.services.similarity import derive_similarity
from support.observations import observe_line
from support.specs import circuit, line, span

NAMES = ("entry road–hill", "a, b\\] (zero sequence)")
AWKWARD = line(
    circuits=[
        circuit(span(-9, 20), span(-5, 20), name=NAMES[0], names="ab"),
        circuit(span(5, 20), name=NAMES[1], names=["entry (c)"]),
    ]
)


def test_a_criterions_name_gives_back_what_it_is_of():
    probes = Probes(AWKWARD.phase_names, AWKWARD.circuit_rows)
    found = criteria(line_constants(AWKWARD), AWKWARD.length, 300, probes)
    assert [kind_of(one.name)[1:] for one in found] == [(one.constant, one.scope) for one in found]


def test_a_circuit_is_not_taken_for_a_matrix_entry():
    *_, shown = derivation_tables(derive_similarity(SimilarityRequest(line=AWKWARD)))
    assert sum(NAMES[0] in name for name, _ in shown.rows if name.startswith("R·l/Z")) == 2
    assert not [name for name, _ in shown.rows if "a–b" in name]


@pytest.mark.parametrize(
    ("spec", "titles"), [(AWKWARD, [f"Circuit “{name}”" for name in NAMES]), (line(), [""])]
)
def test_each_circuit_has_a_budget_under_its_own_name(spec, titles):
    _, *tables = budget(compare(spec, None, observe_line(spec)))
    assert [table.title for table in tables] == titles
    assert tables[0].header[2:] == ("R1", "X1", "C1", "R0", "X0", "C0")
