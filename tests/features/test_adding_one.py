"""A folder and a line in the registry make a whole feature. `stillness` is that folder."""

import json
import subprocess
import sys
from pathlib import Path

from pypdf import PdfReader

from app import registry

PROGRAM = """
import sys
import app.features
from app import registry
from app.cli.main import armloop
from app.services.records import records_in

app.features.__path__.append(sys.argv[1])
registry.FEATURES.append("stillness")

def run(line):
    armloop.main(line.split(), standalone_mode=False)

run("patient add P --name Example --side left")
for seconds in (1, 3):
    run(f"session --patient P --robot sim --fast --programme still --still-time {seconds}")
with records_in() as records:
    last = records.sessions.of_patient("P")[-1]
for file in ("out.csv", "out.json"):
    run(f"export {last.id} --output {file}")
run("export --progress P --output progress.pdf")

from PySide6.QtWidgets import QApplication
from app.ui.screens.prescription_form import PrescriptionForm
application, form = QApplication(["", "-platform", "offscreen"]), PrescriptionForm()
form.load(last.prescription)
print(form.fields["still_s"].accessibleName(), form.fields["still_s"].text())
"""


def test_options_form_storage_trends_warnings_and_exports_follow(armloop, tmp_path):
    command = [sys.executable, "-c", PROGRAM, str(Path(__file__).parent)]
    said = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert said.count("The hand drifted") == 2
    assert said.endswith("Keep still for 3 s\n")
    assert "\nfigure," in (table := (tmp_path / "out.csv").read_text("utf-8"))
    assert "still_s" in table
    observation = json.loads((tmp_path / "out.json").read_text("utf-8"))["entry"][1]["resource"]
    assert observation["code"]["coding"][0]["code"] == "drift"
    assert observation["valueQuantity"]["unit"] == "mm"
    progress = " ".join(PdfReader(tmp_path / "progress.pdf").pages[0].extract_text().split())
    assert "Drift (mm)" in progress
    assert "differ in the time" in progress
    # This program lacks the feature, as an older release would.
    assert "A newer release" in armloop("history", "P")[1]


def test_listing_patients_and_sessions_loads_no_more_of_a_feature_than_its_settings(data_dir):
    from tests.rigs import sample

    sample.install(data_dir)
    program = (
        "import sys; from app.cli.main import armloop\n"
        "for line in ('patient list', 'history EX-1', 'history EX-2'):\n"
        "    armloop.main(line.split(), standalone_mode=False)\n"
        "print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    loaded = set(done.stderr.split())
    assert not loaded & {"scipy", "numba", "typst", "PySide6", "alembic"}
    deep = {name for name in loaded if name.startswith("app.features.") and name.count(".") > 2}
    assert deep == {f"app.features.{name}.settings" for name in registry.FEATURES}
