"""A comma that ends a field is not taken for a decimal mark."""

import pytest

import reflsn


def graded(text, fixtures, tmp_path):
    (path := tmp_path / "answer.csv").write_text(text)
    return reflsn.check(reflsn.read(fixtures / "tie.mps"), path)


@pytest.mark.parametrize("text", ["name,value\n,2\n,4\n,0\n", ",2\n,4\n,0\n"])
def test_values_with_empty_names_go_by_position(text, fixtures, tmp_path):
    assert graded(text, fixtures, tmp_path).distance2_to_least_norm == 0


def test_numbers_that_name_no_variable_are_refused(fixtures, tmp_path):
    with pytest.raises(reflsn.InputError, match="'7'"):
        graded("id,value\n7,2\n12,4\n3,0\n", fixtures, tmp_path)


def test_decimal_commas_under_a_title_are_still_read(fixtures, tmp_path):
    assert graded("Plan, final\n2,0\n4,0\n0,0\n", fixtures, tmp_path).distance2_to_least_norm == 0
