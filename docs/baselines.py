#!/usr/bin/python3
"""Train XGBoost, LightGBM and a random forest on exactly the rows of deepBF runs.

Usage: baselines.py [--split validation] [--models xgboost,lightgbm] RUN...

Each RUN's training rows and feature values are used as they are, unscaled. URLs
go through `deepbf features`, which must be on the PATH. Needs the Python packages
xgboost, lightgbm and scikit-learn. It prints CSV: each run's own figures, the
trees', and then each model's mean over the runs.
"""

import argparse
import base64
import csv
import gzip
import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from lightgbm import LGBMClassifier
from sklearn.ensemble import RandomForestClassifier
from xgboost import XGBClassifier

MODELS = {
    "xgboost": lambda: XGBClassifier(n_estimators=400, learning_rate=0.1, random_state=1, n_jobs=1),
    "lightgbm": lambda: LGBMClassifier(
        n_estimators=400, learning_rate=0.05, colsample_bytree=0.5, random_state=1, n_jobs=1, verbose=-1
    ),
    "forest": lambda: RandomForestClassifier(n_estimators=300, random_state=1),
}


def url_features(run: Path, keys: list[str]) -> np.ndarray:
    """Return the values that the run's model takes from each key."""
    urls = "".join(f"http://{key}\n" for key in keys)
    command = ["deepbf", "features", "--bundle", str(run / "model.bundle")]
    done = subprocess.run(command, input=urls, capture_output=True, text=True, check=True)
    rows = list(csv.reader(io.StringIO(done.stdout)))[1:]
    if len(rows) != len(keys):
        raise SystemExit(f"deepbf features gave {len(rows)} rows for {len(keys)} URLs")
    return np.array([row[1:] for row in rows], dtype=np.float32)


def read_part(run: Path, part: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the values and labels of one part of a run's split."""
    with gzip.open(run / "records.jsonl.gz", "rt", encoding="utf-8") as lines:
        records = [record for record in map(json.loads, lines) if record.get("part") == part]
    if "values" in records[0]:
        values = np.array([np.frombuffer(base64.b64decode(record["values"]), "<f4") for record in records])
    else:
        values = url_features(run, [record["key"] for record in records])
    labels = np.array([record.get("malicious", False) for record in records], dtype=int)
    return np.nan_to_num(values, posinf=1e30, neginf=-1e30), labels


def measure(labels: np.ndarray, scores: np.ndarray) -> tuple[float, float]:
    """Return the accuracy and the cross-entropy, in which a certain mistake costs -ln 1e-16."""
    right = np.where(labels == 1, scores, 1 - scores)
    return float(np.mean((scores >= 0.5) == labels)), float(-np.mean(np.log(np.maximum(right, 1e-16))))


def own_figures(run: Path, part: str) -> tuple[float, float]:
    """Return the accuracy and the loss that a run recorded."""
    done = subprocess.run(["deepbf", "inspect", "--json", str(run)], capture_output=True, text=True, check=True)
    report = json.loads(done.stdout)["result"][part]
    return report["accuracy"], report["loss"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--split", choices=["validation", "test"], default="test")
    parser.add_argument("--models", default=",".join(MODELS), help="default: %(default)s")
    parser.add_argument("runs", nargs="+", type=Path, metavar="RUN")
    arguments = parser.parse_args()
    names = arguments.models.split(",")
    if unknown := set(names) - set(MODELS):
        parser.error(f"there is no model {unknown.pop()!r}")
    out = csv.writer(sys.stdout, lineterminator="\n")
    out.writerow(["run", "model", "rows", "accuracy", "loss"])
    figures: dict[str, list[tuple[float, float]]] = {name: [] for name in ["deepbf", *names]}
    for run in arguments.runs:
        if not (run / "model.bundle").is_file():
            raise SystemExit(f"{run} is no finished run: it has no model.bundle")
        training = read_part(run, "train")
        values, labels = read_part(run, arguments.split)
        for name, results in figures.items():
            if name == "deepbf":
                results.append(own_figures(run, arguments.split))
            else:
                scores = MODELS[name]().fit(*training).predict_proba(values)[:, 1]
                results.append(measure(labels, scores.astype(np.float64)))
            out.writerow([run, name, len(labels), *(f"{figure:.4f}" for figure in results[-1])])
            sys.stdout.flush()
    if len(arguments.runs) > 1:
        for name, results in figures.items():
            out.writerow(["mean", name, "", *(f"{figure:.4f}" for figure in np.mean(results, axis=0))])


if __name__ == "__main__":
    main()
