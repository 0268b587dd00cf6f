"""Runs scenarios in the current folder and reads their results."""

import csv
import json
import math
import subprocess
from itertools import pairwise
from pathlib import Path

DECAY = Path(__file__).with_name("decay.mlir")
AIR = 1e5 / (1.380649e-23 * 300) / 1e6
ROOM = {"temperature": "300 K", "pressure": "1000 hPa"}


def read(path):
    def number(text):
        try:
            return float(text)
        except ValueError:
            return text

    with open(path, newline="") as file:
        return [{k.split(" [")[0]: number(v) for k, v in r.items()} for r in csv.DictReader(file)]


def run(scenario, *flags, mechanism=DECAY):
    """JSON is YAML too."""
    defaults = {"version": 1, "conditions": ROOM, "other-inputs": 0}
    Path("scenario.yaml").write_text(json.dumps(defaults | scenario))
    command = ["chem-run", mechanism, "--scenario=scenario.yaml", "-o", "out.csv", *flags]
    subprocess.run(command, check=True)
    return read("out.csv")


def check_refusal(call, message):
    try:
        call()
    except subprocess.CalledProcessError as error:
        said = subprocess.run(error.cmd, capture_output=True, text=True).stderr
        assert error.returncode == 1 and message in said, said
    else:
        raise AssertionError(message)


def close(found, expected, tolerance):
    assert math.isclose(found, expected, rel_tol=tolerance), (found, expected, found / expected - 1)


def simpson(values, step):
    assert len(values) % 2 == 1
    return step / 3 * (values[0] + 4 * sum(values[1::2]) + 2 * sum(values[2:-1:2]) + values[-1])


def integrate(function, start, end, count=2000):
    step = (end - start) / count
    return simpson([function(start + i * step) for i in range(count + 1)], step)


def check_closure(rows, budget, name):
    """Each interval's terms add up to the change, within the rounding of the largest."""
    for before, after in pairwise(rows):
        terms = [t["change"] for t in budget if t["species"] == name and t["to"] == after["time"]]
        old, new = before["CONC." + name], after["CONC." + name]
        scale = max(abs(old), abs(new), sum(map(abs, terms)))
        assert abs(math.fsum(terms) - (new - old)) <= 1e-12 * scale, (name, after["time"])
