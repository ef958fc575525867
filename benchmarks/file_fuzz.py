"""Damages small files at random, and reads them: `python -m benchmarks.file_fuzz [COUNT] [KIND]`.

The kinds are `recordings`, `scores` and `wards`. A file may be read or refused. It may not crash,
hang, or give another answer without a warning.

Damage can also turn one valid cell into another, as when 23 becomes 28 or a name loses a letter.
No reader can see that. So a score or a patient counts as unchanged if the damaged text spells it.
"""

import json
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from datetime import date, timedelta
from pathlib import Path

from app.analysis.files.choice import ColumnChoice
from app.analysis.files.load import load, score_loaded
from app.analysis.files.read import read_table
from app.clinic.score_sheet.read import read_scores
from app.clinic.ward_list.matching import against
from app.clinic.ward_list.read import read_ward_list
from app.errors import ArmloopError
from tests.rigs.recordings import REACH_M, reach_rows

SLOWEST_S = 2.0
RECORDINGS = [
    "time_s,x_m,y_m\n" + reach_rows("{t:.2f},{x:.6f},{y:.6f}"),
    "Trial 3\n\nTime;X;Y;Note\ns;mm;mm;\n"
    + reach_rows("{t};{xm:.3f};{ym:.3f};ok").replace(".", ","),
    "# Time (s)  Pos X (m)  Pos Y (m)  Grip (N)\n" + reach_rows("{t}  {x}  {y}  2.5"),
    "Time (s)\tX (m)\t\tY (m)\t\tGrip (N)\n" + reach_rows("{t}\t{x}\t{y}\t{i}"),
    "Trajectories\n100\n,,Hand,,\nFrame,Sub Frame,X,Y,Z\n,,mm,mm,mm\n"
    + reach_rows("{n},0,{xm:.3f},{ym:.3f},900"),
    '"time","x_m","y_m"\n' + reach_rows('"{n}","10:15:{t:06.3f}",{x},{y}'),
    "LabVIEW Measurement\t\nSeparator\tTab\nX_Columns\tNo\n***End_of_Header***\t\n\t\n"
    "Y_Unit_Label\tm\tm\t\nDelta_X\t0.01\t0.01\t\nX_Value\tX\tY\tComment\n"
    + reach_rows("\t{x}\t{y}"),
    reach_rows('{{"t_s": {t}, "x_m": {x}, "y_m": {y}}}'),
]
VISITS = [(date(2024, 1, 15) + timedelta(7 * k), 20 + 2 * k + k % 2, 7 * k) for k in range(12)]
PEOPLE = [
    ("101", "Alba Prova", date(1951, 12, 25), "left"),
    ("202", "Bruno Esempio", date(1948, 4, 13), "right"),
    ("303", "Carla Modello", date(1960, 7, 31), "left"),
    ("404", "Dino Campione", date(1939, 3, 21), "right"),
]


def lines_of(form, rows):
    return "".join(form.format(*row) + "\n" for row in rows)


def fhir_patient(number, name, born, side):
    resource = {"identifier": [{"value": number}], "name": [{"text": name}], "birthDate": str(born)}
    return {"resource": {"resourceType": "Patient", **resource}}


SCORES = [
    "date,fma\n" + lines_of("{0},{1}", VISITS),
    "Reparto 3\n\nData;ARAT;Note\n" + lines_of("{0:%d/%m/%Y};{1},5;bene", VISITS),
    "record_id,visit_date,fma,fma_complete\n"
    + lines_of("101,{0},{1},2", VISITS)
    + lines_of("202,{0},-{1},2", VISITS),
    "Patient\tDay\tARAT\n" + lines_of("Alba\t{2}\t{1}/57", VISITS),
]
WARDS = [
    "ID,Name,Date of birth,Side\n" + lines_of("{0},{1},{2},{3}", PEOPLE),
    "Reparto 3\n\nCodice;Nominativo;Nato il;Lato\n"
    + lines_of('{0};"{1}";{2:%d/%m/%Y};{3}', PEOPLE),
    ",,,Lesion,Paresis\nID,Name,Born,Side,Side\n"
    + lines_of("{0},{1},{2},{4},{3}", [(*p, "R" if p[3] == "left" else "L") for p in PEOPLE]),
    json.dumps({"resourceType": "Bundle", "entry": [fhir_patient(*p) for p in PEOPLE]}, indent=1),
]
BITS = [
    *b"\0\t\n\r \"#%'(),-.:;[]{}|e09\xff",
    b"\0" * 60,
    b"nan",
    b"1e308",
    b"inf",
    b"9" * 30,
    b"\t\t",
]


def damaged(data, draw):
    for _ in range(draw.randint(1, 4)):
        at = draw.randrange(max(min(len(data), draw.choice([60, 200, len(data)])), 1))
        bit = bytes([bit]) if isinstance(bit := draw.choice(BITS), int) else bit
        lines = data.splitlines(keepends=True)
        line = data.count(b"\n", 0, at)
        data = draw.choice(
            [
                data[:at] + bit + data[at:],
                data[:at] + bit + data[at + len(bit) :],
                data[:at] + data[at + draw.choice([1, 1, 3, 30]) :],
                data[: -draw.randint(1, 30)],
                b"".join([*lines[:line], draw.choice(lines), *lines[line:]]),
                b"".join([*lines[:line], *lines[line + 1 :]]),
            ]
        )
    return data


def judge_recording(path, whole):
    score = score_loaded(load(read_table(path), "path", ColumnChoice()).mended())[0]
    return abs(score.path_length_m / REACH_M - 1) < 0.03, bool(score.warnings)


def untouched(path, whole):
    """List the lines of the whole file that the damaged one still has, as they were."""
    lines = path.read_bytes().decode(errors="replace").split("\n")
    return [line for line in whole.read_text().split("\n") if line in lines], lines


def judge_scores(path, whole):
    """Each row that the damage spared must give its point, and no point may be made up."""
    sheet, truth = read_scores(path), read_scores(whole)
    points, true = ([p for s in read.series for p in s.points] for read in (sheet, truth))
    spared, lines = untouched(path, whole)
    rows = [line for line in whole.read_text().split("\n") if re.search(r"\d\d", line)]
    needed = {point for point, row in zip(true, rows, strict=True) if row in spared}
    altered = [line for line in lines if line not in spared and line.strip()]
    is_same = needed <= set(points) and len(set(points) - set(true)) <= len(altered)
    verdicts = [[s.trend.verdict for s in read.series if s.trend.line] for read in (sheet, truth)]
    return is_same and verdicts[0] == verdicts[1], sheet.warnings != truth.warnings


def judge_ward(path, whole):
    """Nobody may get the other arm or another's birth, or vanish while their row is there."""
    listed, truth = (against(read_ward_list(file), []) for file in (path, whole))
    text, (spared, _) = path.read_text(errors="replace"), untouched(path, whole)
    added, is_same = {patient.name: patient for patient in listed.added}, True
    for patient in truth.added:
        has_whole_row = any(patient.name in line and patient.id in line for line in spared)
        if read := added.get(patient.name):
            is_same &= read == patient or not has_whole_row
            is_same &= read.affected_side in (patient.affected_side, None)
            is_same &= read.born in (patient.born, None) or str(read.born.year) in text
        else:
            is_same &= not has_whole_row and f'"{patient.name}"\n' not in text
    remarks = any(entry.remark for entry in listed.entries)
    return is_same, remarks or listed.warnings != truth.warnings


KINDS = {
    "recordings": (RECORDINGS, judge_recording),
    "scores": (SCORES, judge_scores),
    "wards": (WARDS, judge_ward),
}


def outcome(judge, path, whole):
    began = time.process_time()
    try:
        is_same, has_warning = judge(path, whole)
    except ArmloopError:
        return "refused"
    except Exception:
        traceback.print_exc(-2)
        return "CRASHED"
    if time.process_time() - began > SLOWEST_S:
        return "SLOW"
    if is_same:
        return "the same answer"
    return "another answer, with a warning" if has_warning else "ANOTHER ANSWER, SILENTLY"


def fuzz(kind, count):
    samples, judge = KINDS[kind]
    counts, folder = Counter(), Path(tempfile.mkdtemp())
    for seed in range(count):
        draw, path, whole = random.Random(seed), folder / f"{seed}.txt", folder / "whole.txt"
        whole.write_bytes(sample := draw.choice(samples).encode())
        path.write_bytes(damaged(sample, draw))
        counts[result := outcome(judge, path, whole)] += 1
        if result.isupper():
            print(result, path)
        else:
            path.unlink()
    print(kind, *(f"{result}: {times}" for result, times in counts.most_common()), sep="\n  ")


if __name__ == "__main__":
    warnings.simplefilter("error")
    for kind in sys.argv[2:] or KINDS:
        fuzz(kind, int(sys.argv[1]) if sys.argv[1:] else 5000)
