#!/usr/bin/python3
"""Train multi-class trees on exactly the rows of deepBF runs with --categories.

Usage: categories.py [--split validation] [--models xgboost,lightgbm] RUN...

It needs what baselines.py does. It prints CSV: the accuracy and macro F1 of each
run and of the trees, and then each model's mean over the runs.
"""

import argparse
import csv
import gzip
import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from baselines import MODELS, read_part
from sklearn.metrics import accuracy_score, f1_score


def read_categories(run: Path, part: str) -> tuple[np.ndarray, np.ndarray, list[str] | None]:
    """Return the values and categories of a part's rows that name one, and the columns."""
    with gzip.open(run / "records.jsonl.gz", "rt", encoding="utf-8") as lines:
        header, *records = map(json.loads, lines)
    names = np.array([record["category"] for record in records if record["part"] == part])
    named = names != "malicious"
    return read_part(run, part)[0][named], names[named], header["columns"]


def own_categories(run: Path, values: np.ndarray, columns: list[str] | None) -> list[str]:
    """Return the category that the run's model gives each row."""
    if columns is None:
        manifest = subprocess.check_output(["deepbf", "inspect", "--json", str(run / "model.bundle")])
        columns = json.loads(manifest)["features"]["columns"]
    table = io.StringIO()
    csv.writer(table).writerows([[*columns, "label"], *([*row, "benign"] for row in values)])
    done = subprocess.run(["deepbf", "predict", str(run), "-"], input=table.getvalue(), capture_output=True, text=True, check=True)
    return [row["category"] for row in csv.DictReader(io.StringIO(done.stdout))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--split", choices=["validation", "test"], default="test")
    parser.add_argument("--models", default="xgboost", help=f"of {', '.join(MODELS)}; default: %(default)s")
    parser.add_argument("runs", nargs="+", type=Path, metavar="RUN")
    arguments = parser.parse_args()
    out = csv.writer(sys.stdout, lineterminator="\n")
    out.writerow(["run", "model", "rows", "accuracy", "macro_f1"])
    figures: dict[str, list[tuple[float, float]]] = {name: [] for name in ["deepbf", *arguments.models.split(",")]}
    for run in arguments.runs:
        known, known_labels, columns = read_categories(run, "train")
        values, labels, _ = read_categories(run, arguments.split)
        names, indexes = np.unique(known_labels, return_inverse=True)
        for name, results in figures.items():
            if name == "deepbf":
                predicted = own_categories(run, values, columns)
            else:
                predicted = names[MODELS[name]().fit(known, indexes).predict(values)]
            results.append((accuracy_score(labels, predicted), f1_score(labels, predicted, average="macro")))
            out.writerow([run, name, len(labels), *(f"{figure:.4f}" for figure in results[-1])])
            sys.stdout.flush()
    if len(arguments.runs) > 1:
        for name, results in figures.items():
            out.writerow(["mean", name, "", *(f"{figure:.4f}" for figure in np.mean(results, axis=0))])


if __name__ == "__main__":
    main()
