"""Our `cached_property` behaves as the standard one does."""

from reflsn.model.lazy import cached_property


class Whole:
    calls = 0

    @cached_property
    def x(self):
        self.calls += 1
        return (1, 2)


class Part(Whole):
    @cached_property
    def x(self):
        return super().x[:1]


def test_a_value_is_computed_once():
    whole = Whole()
    assert whole.x == whole.x == (1, 2) and whole.calls == 1


def test_an_override_is_not_hidden_by_the_value_that_it_starts_from():
    part = Part()
    assert part.x == part.x == (1,)
