"""Reads JSON that has a list of numbers for each column, or an object for each row."""

import json
from pathlib import Path

from app.analysis.files.channels import naming_damage
from app.analysis.files.formats import text
from app.analysis.files.table import ReadOptions, Table
from app.analysis.files.variables import read_variables
from app.errors import ArmloopError
from app.language import phrase


def read(path: Path, options: ReadOptions) -> Table:
    with naming_damage(path, "JSON"):
        content = path.read_text("utf-8-sig", "replace")
        try:
            variables = json.loads(content)
        except json.JSONDecodeError as error:
            if not (rest := content[error.pos :]) or error.msg != "Extra data":
                raise
            if rest[0] not in "{[":  # settings in JSON, above a table of text
                return text.read(path, options)
            variables = [json.loads(line) for line in content.splitlines() if line.strip()]
        try:
            return read_variables(path.name, variables, options)
        except ArmloopError as error:
            raise ArmloopError(phrase("{error} It was read as JSON.", error=error)) from error
