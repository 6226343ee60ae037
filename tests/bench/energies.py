"""The energy that each effort and start reaches on the sample photos, over that of the defaults."""
import json

from common import ROOT, WORK, print_table, run

PHOTOS = [ROOT / "assets" / name for name in ("coffee.png", "chelsea.png")]
LAMBDAS = [40, 1000, 10**5]
OPTIONS = ["--effort fast", "--effort best", "--round", "--start input", "--start zero"]


def report(path, lam, options):
    run(path, "out.png", "--lambda", lam, "--alpha", 20, "--report", "report.json", *options.split())
    return json.loads((WORK / "report.json").read_text())


def shares(reports, field):
    return [" and ".join(f"{reports[lam, path][field] / usual[lam, path]['energy']:.3f}" for path in PHOTOS)
            for lam in LAMBDAS]


def reports_with(options):
    return {(lam, path): report(path, lam, options) for lam in LAMBDAS for path in PHOTOS}


usual, rows = reports_with(""), []
for options in OPTIONS:
    reports = reports_with(options)
    rows.append([f"`{options}`", *shares(reports, "energy")])
    if "best" in options:
        rows.append(["its lower bound", *shares(reports, "lower_bound")])
print_table(["lambda", *LAMBDAS], rows)
