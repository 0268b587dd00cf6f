import subprocess
from pathlib import Path

from box import DECAY

HEAD = "version: 1\nduration: 1 h\nconditions: {temperature: 300 K, pressure: 1 atm}\n"
SOUND = HEAD + "other-inputs: 0\n"
SWEEP = "sweep: {A: {values: [1, 2], unit: ppb}}\n"
Path("table.csv").write_text("time [h],A [ppb],B [ppb]\n0,1,1\n1,-999,x\n")


def refuses(text, place, message, *flags):
    Path("s.yaml").write_text(text)
    Path("out.csv").write_text("kept")
    command = ["chem-run", DECAY, "--scenario=s.yaml", "-o", "out.csv", *flags]
    result = subprocess.run(command, capture_output=True, text=True)
    place = "s.yaml:" + place if place[:1].isdigit() else place
    expected = (place + ": " if place else "") + "error: " + message
    assert result.returncode == 1 and expected in result.stderr, (expected, result)
    assert Path("out.csv").read_text() == "kept" and Path("s.yaml").read_text() == text


refuses("", "1:1", "key 'version' is missing")
refuses("version: 2\nnew: 1", "1:10", "this release reads scenarios of version 1, not '2'")
refuses("version: 1\nduration: 60", "2:11", "this needs a unit; expected s, min, h or d")
refuses("version: 1\nduration: 1h", "2:11", "expected a number, a blank and a unit")
refuses(HEAD, "1:1", "the run needs 'j', which a scenario gives under 'inputs'")
refuses("version: 1\nduration: 1 h", "1:1", "the run needs 'temperature'")
refuses("version: 1\nduration: 1 h\ninitial: {A: 1 ppb}", "3:14", "converting between ppb and")

for line, column, message in [
    ("emisions: {}", 1, "unknown key 'emisions'; did you mean 'emissions'?"),
    ("duration: 2 h", 1, "the key 'duration' is repeated"),
    ("initial: {A: 1 ppb]", 19, "this is not valid YAML or JSON"),
    ("initial: " + "[" * 100 + "]" * 100, 74, "the document is nested more than 64 deep"),
    ("initial: [A]", 10, "expected keys with values"),
    ("initial: {A: }", 11, "expected a single value"),
    ("initial: {tracr: 0}", 11, "species 'tracr' is not declared; did you mean 'tracer'?"),
    ("initial: {factor: 0}", 11, "the mechanism sets species 'factor' itself"),
    ("initial: {A: 40}", 14, "this needs a unit"),
    ("initial: {A: 40 K}", 14, "unit 'K' does not fit here"),
    ("initial: {A: -1 ppb}", 14, "this value cannot be negative"),
    ("initial: {A: nan ppb}", 14, "this value is not finite"),
    ("inputs: {J: 1}", 10, "the mechanism has no input 'J'; did you mean 'j'?"),
    ("inputs: {j: 1 K}", 13, "the mechanism takes this input in '1/s', not 'K'"),
    ("inputs: {j: {sun: {l: 1, m: 0, n: 0}}}", 14, "following the sun needs 'place'"),
    ("inputs: {j: {times: [0, 1 h], values: [1]}}", 39, "there are 2 times, but 1 values"),
    ("inputs: {j: {times: [0, 0], values: [1, 1]}}", 25, "each time must be finite and later"),
    ("inputs: {j: {times: [0, 9 s], values: [1, 1]}}", 13, "this table goes from 0 to 9 s"),
    ("inputs: {j: {times: [0], values: [1], repeat: 1e-6 s}}", 47, "this table repeats so often"),
    ("held: {A: {file: table.csv, column: a}}", 37, "'table.csv' has no column 'a'"),
    ("start: 2024-06-21T06:00", 8, "expected a date, a time and its offset from UTC"),
    ("start: 2023-02-29T06:00Z", 8, "the calendar has no day 2023-02-29"),
    ("place: {latitude: 0, longitude: 0}", 1, "the sun's position needs 'start' too"),
    ("families: {A: [B]}", 12, "'A' is the name of a species"),
    ("sweep: {A: {values: [2, 1], unit: ppb}}", 9, "the values of a sweep must rise"),
    ("sweep: {A: {values: [1, 2]}}", 9, "key 'unit' is missing"),
    ("output: {times: [2 h]}", 18, "this time is after the end of the run"),
    ("plots: [{peak: A}]", 10, "a plot of peaks needs a sweep"),
]:
    refuses(SOUND + line + "\n", f"5:{column}", message)

refuses(SOUND + "held: {A: 0}\nlosses: {A: 0}", "6:10", "species 'A' is held, so nothing")
refuses(SOUND + "held: {A: {file: table.csv, column: A}}", "table.csv:3:3", "this value cannot")
refuses(SOUND + "held: {A: {file: table.csv, column: B}}", "table.csv:3:8", "column 'B [ppb]'")
refuses(SOUND + "output: {every: 1e-9 s}", "1:1", "the run has over 10 million output times")
refuses(SOUND, "", "species 'E' is not declared", "--species=A,E")
refuses(SOUND, "", "cannot write './out.csv': two outputs name this file", "--plot=./out.csv")
refuses(SOUND, "", "--time, --eval, --repeat and --gpu need --cells", "--time=1")
refuses(HEAD + SWEEP + "inputs: {j: 1}", "", "the box with A = 1 ppb failed at ", "--max-steps=2")
