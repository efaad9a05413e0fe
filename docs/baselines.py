#!/usr/bin/python3
"""Train XGBoost and a random forest on exactly the rows of deepBF runs.

Usage: baselines.py [--split validation] RUN...

Each RUN's training rows and feature values are used as they are, unscaled. URLs
go through `deepbf features`, which must be on the PATH. Needs Debian's
python3-xgboost and python3-sklearn.
"""

import argparse
import base64
import csv
import gzip
import io
import json
import subprocess
from pathlib import Path

import numpy as np
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import accuracy_score, log_loss
from xgboost import XGBClassifier


def url_features(keys: list[str]) -> np.ndarray:
    """Return the 79 values that training takes from each key."""
    urls = "".join(f"http://{key}\n" for key in keys)
    done = subprocess.run(["deepbf", "features"], input=urls, capture_output=True, text=True, check=True)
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
        values = url_features([record["key"] for record in records])
    labels = np.array([record.get("malicious", False) for record in records], dtype=int)
    return np.nan_to_num(values, posinf=1e30, neginf=-1e30), labels


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--split", choices=["validation", "test"], default="test")
    parser.add_argument("runs", nargs="+", type=Path, metavar="RUN")
    arguments = parser.parse_args()
    print("run,model,rows,accuracy,loss")
    for run in arguments.runs:
        training = read_part(run, "train")
        values, labels = read_part(run, arguments.split)
        for name, model in {
            "xgboost": XGBClassifier(n_estimators=400, learning_rate=0.1, random_state=1, n_jobs=1),
            "forest": RandomForestClassifier(n_estimators=300, random_state=1),
        }.items():
            scores = model.fit(*training).predict_proba(values)[:, 1].astype(np.float64)
            accuracy, loss = accuracy_score(labels, scores >= 0.5), log_loss(labels, scores, eps=1e-16)
            print(f"{run},{name},{len(labels)},{accuracy:.4f},{loss:.4f}", flush=True)


if __name__ == "__main__":
    main()
