import pytest

from app.analysis.files.choice import ColumnChoice
from app.analysis.files.load import load, score_loaded
from app.analysis.files.read import read_table


@pytest.fixture
def save(tmp_path):
    def write(content, name="trial.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def score(save):
    """Scores a file, or a text, as `armloop metrics` does."""

    def scored(file, sheet=None, decimal=None, **choice):
        path = save(file) if isinstance(file, str | bytes) else file
        table = read_table(path, sheet=sheet, decimal=decimal)
        assert not table.other_sheets
        return score_loaded(load(table, "path", ColumnChoice(**choice)).mended())[0]

    return scored
