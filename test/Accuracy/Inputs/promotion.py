"""What mixed and single precision solve themselves, and what they hand to double."""

import unittest
from functools import cache
from pathlib import Path

import chem
import numpy as np
from scipy.linalg import expm

NARROW = ["mixed", "single"]
SECONDS = 1000
# Two equilibria in a row, a source and a slow loss. D takes no part.
CHAIN = """
  %A = chem.species "A"
  %B = chem.species "B"
  %C = chem.species "C"
  %D = chem.species "D"
  %ab = chem.input "ab"
  %ba = chem.input "ba"
  %bc = chem.input "bc"
  %source = chem.input "source"
  %loss = arith.constant 1.0e-3 : f64
  chem.reaction %A -> %B rate %ab
  chem.reaction %B -> %A rate %ba
  chem.reaction %B -> %C rate %bc
  chem.reaction %C -> %B rate %bc
  chem.reaction %C -> none rate %loss
  chem.reaction none -> %A rate %source
"""
THIRD_ORDER = """
  %A = chem.species "A"
  %B = chem.species "B"
  %W = chem.species "W"
  %k = chem.input "k"
  chem.reaction %A + 3 %W -> %B + 3 %W rate %k
"""


@cache
def load(body, precision, unit="molecules/cm3"):
    Path("m.mlir").write_text(f'chem.mechanism @m version 1 unit "{unit}" {{{body}}}')
    return chem.load("m.mlir", precision=precision)


def make_chains(count=600):
    """Equilibria from 1e-3 to 1e12 a second. Every other cell starts empty, and is fed."""
    random = np.random.default_rng(1)
    inputs = 10 ** random.uniform(-3, 12, (count, 4))
    inputs[: count // 4, :3] = 10 ** random.uniform(-3, -1, (count // 4, 3))
    inputs[:, 3] = np.resize([0, 1e7], count)
    cells = np.outer(np.resize([1, 0], count), [1e10, 0, 0, 0]) + [0, 0, 0, np.pi * 1e-25]
    return cells, inputs


def solve(precision, cells, inputs, **options):
    result = cells.copy()
    statistics = load(CHAIN, precision).integrate(result, SECONDS, inputs=inputs, **options)
    return result, statistics


class Promotion(unittest.TestCase):
    def test_fast_equilibria_are_never_worse(self):
        cells, inputs = make_chains()
        for step in [0, SECONDS]:
            wanted, _ = solve("double", cells, inputs, step=np.full(len(cells), float(step)))
            for precision in NARROW:
                got, statistics = solve(
                    precision, cells, inputs, step=np.full(len(cells), float(step))
                )
                np.testing.assert_allclose(got, wanted, rtol=2e-3, atol=1)
                # More than a thread's queue holds, and they have double's bits.
                self.assertGreater(statistics.promoted_cells, 256)
                self.assertGreaterEqual(
                    (got == wanted).all(axis=1).sum(), statistics.promoted_cells
                )

    def test_slow_cells_stay_narrow_and_are_right(self):
        cells, inputs = (array[:40:2] for array in make_chains())
        wanted = [
            expm(SECONDS * np.array([[-ab, ba, 0], [ab, -ba - bc, bc], [0, bc, -bc - 1e-3]]))[:, 0]
            for ab, ba, bc, _ in inputs
        ]
        for precision in NARROW:
            got, statistics = solve(precision, cells, inputs)
            self.assertEqual(statistics.promoted_cells, 0)
            np.testing.assert_allclose(got[:, :3], 1e10 * np.array(wanted), rtol=3e-3)
            np.testing.assert_array_equal(got[:, 3], cells[:, 3])

    def test_bits_depend_on_the_cell_alone(self):
        cells, inputs = make_chains()
        for precision in NARROW:
            wanted, _ = solve(precision, cells, inputs)
            backwards, _ = solve(precision, cells[::-1], inputs[::-1], threads=2)
            np.testing.assert_array_equal(backwards[::-1], wanted)
            columns, _ = solve(precision, cells, np.asfortranarray(inputs))
            np.testing.assert_array_equal(columns, wanted)
            alone = [solve(precision, *pair)[0] for pair in zip(cells, inputs, strict=True)]
            np.testing.assert_array_equal(alone, wanted)

    def test_what_is_out_of_range_goes_to_double(self):
        cells, inputs = (array[:6:2] for array in make_chains())
        for scale, options in [
            (1, {"rtol": 1e-4}),
            (1, {"species_rtol": {"B": 1e-6}}),
            (1e-50, {"atol": 1e-50}),
            (1e20, {}),
            (1e200, {}),
            (np.nan, {"check": False}),
            (1, {"max_steps": 2, "check": False}),
        ]:
            wanted, in_double = solve("double", scale * cells, inputs, **options)
            for precision in NARROW:
                got, statistics = solve(precision, scale * cells, inputs, **options)
                self.assertEqual(statistics.promoted_cells, len(cells))
                np.testing.assert_array_equal(statistics.status, in_double.status)
                np.testing.assert_array_equal(got, wanted)

    def test_coefficients_keep_their_range_in_each_unit(self):
        for unit, molecule in [("molecules/cm3", 1), ("ppm", 4e-14), ("mol/m3", 1.66e-18)]:
            for precision in NARROW:
                cell = molecule * np.array([1e3, 0, 1e17])
                statistics = load(THIRD_ORDER, precision, unit).integrate(
                    cell, SECONDS, atol=1e-3 * molecule, inputs={"k": 1e-54 / molecule**3}
                )
                self.assertEqual(statistics.promoted_cells, 0)
                self.assertAlmostEqual(cell[0] / molecule / 1e3, np.exp(-1), delta=1e-3)

    def test_floats_are_read_and_written_in_place(self):
        cells, inputs = (array[:200].astype(np.float32) for array in make_chains())
        for precision in ["double", *NARROW]:
            steps = np.ones(len(cells))
            float_steps = steps.astype(np.float32)
            wanted, _ = solve(precision, cells.astype(float), inputs.astype(float), step=steps)
            got, _ = solve(precision, cells, inputs, step=float_steps)
            np.testing.assert_array_equal(got, wanted.astype(np.float32))
            np.testing.assert_array_equal(float_steps, steps.astype(np.float32))
            tendencies = load(CHAIN, precision).tendencies
            np.testing.assert_array_equal(
                tendencies(got, inputs=inputs),
                tendencies(got.astype(float), inputs=inputs.astype(float)),
            )
        system = chem.OdeSystem(load(CHAIN, "double"), cells[0], inputs=inputs[0])
        self.assertEqual(system.y0.dtype, np.float64)


unittest.main()
