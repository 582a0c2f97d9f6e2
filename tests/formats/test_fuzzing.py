import pytest

from tests.formats.fuzz import CORPUS, check, fuzz


@pytest.mark.parametrize("format", ["wcsp", "cfn"])
def test_edited_files_are_refused_with_a_line_or_survive_writing(format):
    assert all(check(content, format) for content in set(CORPUS[format]))
    assert set(fuzz(format, 200, 0)) == {True, False}
