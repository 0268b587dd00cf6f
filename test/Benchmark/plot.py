"""Draws the output of `chem-bench --sweep` as SVG: plot.py < sweep.csv > plot.svg"""

import csv
import math
import sys
from itertools import groupby

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 640, 400, 70, 110, 20, 50
COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00"]  # Okabe and Ito's.

rows = list(csv.DictReader(sys.stdin))


def make_axis(column, start, end):
    """Returns the whole decades that span a column, and where a value lies on them."""
    logs = [math.log10(float(row[column])) for row in rows]
    low, high = math.floor(min(logs)), math.ceil(max(logs))
    return range(low, high + 1), lambda log: start + (log - low) / (high - low) * (end - start)


def text(x, y, words, more='text-anchor="middle"'):
    print(f'<text x="{x:.0f}" y="{y:.0f}" {more}>{words}</text>')


error_decades, to_x = make_axis("median_error", LEFT, WIDTH - RIGHT)
time_decades, to_y = make_axis("us_per_cell", HEIGHT - BOTTOM, TOP)
print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}"')
print(' font-family="sans-serif" font-size="13"><rect width="100%" height="100%" fill="white"/>')
for decade in error_decades:
    print(f'<path d="M{to_x(decade):.0f} {TOP}V{HEIGHT - BOTTOM}" stroke="#ddd"/>')
    text(to_x(decade), HEIGHT - BOTTOM + 18, f"1e{decade}")
for value in (digit * 10**decade for decade in time_decades for digit in (1, 2, 5)):
    if (y := to_y(math.log10(value))) >= TOP - 1:
        print(f'<path d="M{LEFT} {y:.0f}H{WIDTH - RIGHT}" stroke="#ddd"/>')
        text(LEFT - 6, y + 4, f"{value:g}", 'text-anchor="end"')
text((LEFT + WIDTH - RIGHT) / 2, HEIGHT - 10, "median relative error")
text(-HEIGHT / 2, 20, "microseconds for a cell", 'text-anchor="middle" transform="rotate(-90)"')
for index, (method, runs) in enumerate(groupby(rows, lambda row: row["method"])):
    colour = COLOURS[index % len(COLOURS)]
    points = [
        (to_x(math.log10(float(run["median_error"]))), to_y(math.log10(float(run["us_per_cell"]))))
        for run in runs
    ]
    line = " ".join(f"{x:.0f},{y:.0f}" for x, y in points)
    print(f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="2"/>')
    for x, y in points:
        print(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="3" fill="{colour}"/>')
    text(WIDTH - RIGHT + 16, TOP + 20 * (index + 1), method, f'fill="{colour}"')
print("</svg>")
