"""Which points of a sweep judge a band, and what they are read as, on lines that can be worked by hand."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from scaleline.physics.field.line import FieldLine
from scaleline.physics.lines.constants import line_constants
from scaleline.schemas.comparison import ComparisonSettings, Tolerances
from scaleline.schemas.line import Line
from scaleline.schemas.observation import Accuracy
from scaleline.services.comparison.band import band_parts, evaluate_band, unmeasured, worst_point
from support.designs import design_of
from support.observations import observe_model
from support.specs import line, sequence_spec, span

SCALE = 100  # Of the frequency.
LIMITS = Tolerances.parse(
    {"sequence_resistance": "4 %", "sequence_reactance": "2 %", "sequence_capacitance": "1 %"}
)
# Its waves take 1 ms for 200 km, and its constants do not change with frequency.
PLAIN = {"r": "1 mohm/km", "x": None, "b": None, "l": "1 mH/km", "c": "25 nF/km"}


def parts_of(band, full_scale_hz, length="1 km", **sequence):
    spec = Line.parse(sequence_spec(**PLAIN | sequence) | {"length": length})
    design = SimpleNamespace(line=spec, band=band, scales=SimpleNamespace(frequency=SCALE))
    return band_parts(design, SCALE * np.array(full_scale_hz, float), LIMITS)


def chosen(*arguments, **options):
    return [part.frequency.round(6).tolist() for part in parts_of(*arguments, **options)]


@pytest.mark.parametrize(
    ("band", "edges"),
    [
        (None, []),
        ((10, 1000), [10, 31.62, 100, 316.2, 1000]),
        ((10, 31.63), [10, 31.63]),
        ((10, 31.7), [10, 17.80, 31.7]),
        ((50, 50.01), [50, 50.01]),
    ],
)
def test_a_band_is_cut_into_equal_parts_of_at_most_half_a_decade(band, edges):
    found = [part.edges for part in parts_of(band, [])]
    np.testing.assert_allclose(found, [edges[k : k + 2] for k in range(len(edges) - 1)], rtol=3e-4)


def test_each_part_takes_its_own_points_and_a_rounded_edge_counts():
    swept = [1002, 1000.5, 500, 20, 9.995, 9.98, 150]
    parts = parts_of((10, 1000), swept)
    assert [part.indices for part in parts] == [[4, 3], [], [6], [2, 1]]
    assert chosen((10, 1000), swept) == [[9.995, 20], [], [150], [500, 1000.5]]


@pytest.mark.parametrize(
    ("swept", "kept"), [([14, 11, 13, 12, 15], [11, 13, 15]), ([11, 12, 13, 14], [11, 13, 14])]
)
def test_three_points_span_a_part(swept, kept):
    assert chosen((10, 30), swept) == [kept]


@pytest.mark.parametrize(
    ("swept", "sequence", "kept"),
    [
        # A quarter wave at 250 Hz: what a point tells goes as |sin(π·f / 250 Hz)|.
        ([150, 250, 350], {}, [150, 350]),
        ([210, 237, 239], {}, [210, 237]),  # 0.48, and then 0.34 and 0.29 of that.
        # It is enough that one mode resonates; this earth mode does at 125 Hz.
        ([125, 150, 180], {"r0": "1 mohm/km", "l0": "4 mH/km"}, [150, 180]),
        # With this much loss nothing resonates, and a point is no better for being damped more.
        ([120, 250, 370], {"r": "20 ohm/km"}, [120, 250, 370]),
        ([125, 250], {"r": "0.302 ohm/km"}, [125, 250]),  # 0.307 of 1, and not of cosh 0.302.
    ],
)
def test_points_at_a_resonance_of_the_line_are_passed_over(swept, sequence, kept):
    assert chosen((120, 375), swept, "200 km", **sequence) == [kept]


def test_a_low_frequency_is_no_resonance():
    earth_mode = {"r0": "1 mohm/km", "l0": "4 mH/km"}
    # The fast mode is short at both, and |sin| of the slow one is 0.20 at 117 Hz and 0.33 at 112 Hz.
    assert chosen((40, 120), [40, 112, 117], "200 km", **earth_mode) == [[40, 112]]


def test_a_part_is_judged_by_the_lines_mean_values_and_the_tolerances_asked_for():
    [part] = parts_of((10, 30), [10, 30], g="0.025 uS/km")
    r, x, c, *_ = part.of_line
    assert (r.key, r.label, r.group) == ("r1[one]@10-30", "R1, 10 Hz to 30 Hz", "band")
    assert (r.tolerance, x.tolerance, c.tolerance) == (0.04, 0.02, 0.01)
    # G·L/C is as large as R.
    expected = np.array([2e-6, 2 * np.pi * 20 * 1e-6, 25e-12] * 2)
    for name in ("value", "reference"):
        np.testing.assert_allclose([getattr(one, name).item() for one in part.of_line], expected)


def test_all_points_count_alike_though_x_grows_with_frequency():
    [part] = parts_of((10, 30), [10, 30])
    true = line_constants(part.design.line, part.frequency)
    factors = np.array([[1, 1], [1.1, 1], [1, 1.1]])[..., None, None]
    trials = replace(true, impedance=factors * true.impedance, admittance=true.admittance + 0 * factors)
    expected = np.array([[1, 1, 1] * 2, [1.05, 1.05, 1] * 2, [1.05, 1.05, 1] * 2])
    np.testing.assert_allclose(part.read(trials) / [one.value.item() for one in part.of_line], expected)


def test_a_phase_error_cancels_from_the_loss():
    [part] = parts_of((1000, 3000), [2000], r="0.1 ohm/km")
    true, turn = line_constants(part.design.line, part.frequency), np.exp(1j * np.radians(0.03))
    misread = replace(true, impedance=true.impedance * turn, admittance=true.admittance / turn)
    assert misread.resistance[0, 0, 0] < 0.95e-4
    np.testing.assert_allclose(part.read(misread)[::3], 1e-4, rtol=1e-4)


def test_the_diagnosis_gets_a_point_of_the_worst_part_only_if_that_is_out_of_tolerance():
    parts = parts_of((10, 1000), [10, 20, 30, 200, 500, 600])

    def worst(*totals):
        keys = [parts[0].of_line[1].key, parts[3].of_line[0].key]
        values = [SimpleNamespace(key=k, total=t, tolerance=0.5) for k, t in zip(keys, totals, strict=True)]
        return worst_point(parts, [*values, SimpleNamespace(key="unjudged", total=9, tolerance=None)])

    assert [worst(-0.7, 0.6), worst(0.1, 0.51), worst(0.5, -0.4)] == [[1], [5], []]
    assert worst_point(parts, []) == worst_point([], []) == []


def test_parts_without_a_point_are_named():
    assert unmeasured(parts_of((10, 100), [20, 50])) == []
    [warning] = unmeasured(parts_of((10, 1000), [20, 200]))
    assert "does not cover the whole band" in warning
    assert warning.endswith("from 31.6 Hz to 100 Hz; 316 Hz to 1 kHz at full scale")


@cache
def ladder():
    spec = line(span(0, 20), length="10 km")
    return design_of(spec, construction="ladder", model_frequency="5 kHz", band=["20 Hz", "150 Hz"])


def evaluated(factor=1, **settings):
    """The ladder's upper part alone, with every impedance read `factor` times too high."""
    design, settings = ladder(), ComparisonSettings.parse(settings)
    observation = observe_model(design, frequency=[1e3, 1e4], accuracy=Accuracy.parse({"scale": "0.1 %"}))
    read = observation.terminals
    observation = replace(
        observation, terminals=replace(read, short=factor * read.short, open=factor * read.open)
    )
    parts = band_parts(design, read.frequency, LIMITS)
    full_size = FieldLine(design.line, settings.line_uncertainty)
    [evaluation] = evaluate_band(parts, observation, full_size, settings, np.random.default_rng(0))
    return evaluation


def test_a_measured_part_gets_its_verdicts():
    evaluation = evaluated(1.03)
    r, x, c = evaluation.values()
    assert (r.verdict, x.verdict, c.verdict) == ("pass", "fail", "fail")
    assert [one.measured / one.design for one in (r, x, c)] == pytest.approx([1.03, 1.03, 1 / 1.03], rel=1e-5)
    assert x.uncertainty / x.measured == pytest.approx(1e-3, rel=0.01)
    assert x.line == pytest.approx(line_constants(ladder().line, [100]).impedance.imag.item())
    assert evaluation.textbook[1] == pytest.approx(x.measured, rel=1e-3)  # The line is short.
    assert min(x.build_uncertainty, x.line_uncertainty) > 0
    assert evaluation.measurement.uncertainty[1] == pytest.approx(x.uncertainty)


def test_the_length_and_the_lines_inputs_widen_a_parts_guard_band_if_asked():
    _, x, _ = evaluated(length_uncertainty="1 %", guard_line_uncertainty=True).values()
    assert x.uncertainty / x.measured == pytest.approx(0.01, rel=0.01)
    assert x.guard_band * x.line == pytest.approx(
        1.96 * np.hypot(x.uncertainty, x.line_uncertainty), rel=0.01
    )
