"""Going back a step."""

import pytest

from scaleline.instruments.operator import Cancelled, MemoryJournal
from support.benches import ONCE, SWITCH, Person, Rig, bench_with, design_of


class Doubter(Person):
    """Goes back at the prompts of these numbers, and stops at the one numbered `stop_at`."""

    def __init__(self, *redo_at, stop_at=None):
        super().__init__()
        self._redo_at, self._stop_at = redo_at, stop_at

    def ask(self, prompt):
        answer = super().ask(prompt)
        if len(self.prompts) == self._stop_at:
            raise Cancelled
        return "redo" if len(self.prompts) in self._redo_at else answer


def test_each_redo_goes_one_step_further_back_and_the_record_has_each_step_once():
    person, journal = Doubter(4, 5), MemoryJournal()
    run = Rig(bench_with(), design_of(1)).measure(operator=person, journal=journal)
    assert [prompt.step for prompt in person.prompts] == [1, 2, 3, 4, 3, *range(2, len(run.steps) + 1)]
    assert [prompt.last_step for prompt in person.prompts[:2]] == [None, person.prompts[0].title]
    first, withdrawn, second = (e for e in journal.entries() if e.record.wiring == run.steps[2].wiring)
    assert (withdrawn.withdrawn, withdrawn.record) == (True, first.record)
    assert run.steps[2] == second.record != first.record


def test_behind_a_switch_the_last_step_is_all_that_was_read_since_the_last_rewiring():
    person, journal = Doubter(3), MemoryJournal()
    Rig(bench_with(SWITCH), design_of()).measure(operator=person, journal=journal)
    assert person.prompts[3].title == person.prompts[1].title
    assert [entry.record.wiring.standard for entry in journal.entries() if entry.withdrawn] == ["short"] * 3


def test_a_distrusted_step_is_still_asked_for_after_a_stop():
    journal, second = MemoryJournal(), Person()
    with pytest.raises(Cancelled):
        Rig(bench_with(), design_of(1)).measure(operator=Doubter(4, stop_at=5), journal=journal)
    Rig(bench_with(), design_of(1)).measure(operator=second, journal=journal)
    assert second.prompts[0].step == 3


@pytest.mark.parametrize("bench", [bench_with(), bench_with(SWITCH)], ids=["by hand", "switched"])
def test_the_final_step_can_be_redone_before_the_run_is_finished(bench):
    class SecondThoughts(Person):
        def ask(self, prompt):
            answer = super().ask(prompt)
            return "redo" if prompt.finishing and sum(p.finishing for p in self.prompts) == 1 else answer

    person, journal = SecondThoughts(), MemoryJournal()
    run = Rig(bench, design_of(1)).measure(ONCE.model_copy(update={"confirm_finish": True}), person, journal)
    last, finishing, again, finished = person.prompts[-4:]
    assert [prompt.finishing for prompt in person.prompts[-4:]] == [False, True, False, True]
    assert last.title == finishing.last_step == again.title == finished.last_step
    [withdrawn] = (entry.record for entry in journal.entries() if entry.withdrawn)
    assert withdrawn.wiring == run.steps[-1].wiring
    assert withdrawn != run.steps[-1]
