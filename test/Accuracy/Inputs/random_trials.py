"""Seeded random mechanisms, put together from parts that each trouble a stiff solver.

Their equations are evaluated here with NumPy, so the reference shares nothing with Chem.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from trials import INTERVALS, Trial, make_loader


@dataclass
class Law:
    """A factor of a coefficient that depends on one concentration."""

    species: str
    fortran: str
    function: Callable


@dataclass
class Reaction:
    reactants: list
    products: dict
    coefficient: float
    # SUN is 0 or 1. PACE fits a part's own time scale to the interval.
    input: str | None = None
    law: Law | None = None


class RandomMechanism:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        # For each species, how to draw its value at the start.
        self.starts = {}
        self.reactions = []
        self.network = []
        parts = [
            self.add_network,
            self.add_titration,
            self.add_saturation,
            self.add_root,
            self.add_growth,
            self.add_oscillator,
            self.add_decay,
        ]
        chosen = [parts[seed % len(parts)], *self.random.choice(parts, self.random.integers(3))]
        if self.random.integers(3) == 0:
            chosen.append(self.add_idle_species)
        for part in chosen:
            part()
        self.parts = "+".join(part.__name__.removeprefix("add_") for part in chosen)
        # The order decides between equal pivots.
        self.species = [str(name) for name in self.random.permutation(list(self.starts))]

    def magnitude(self, low, high):
        return 10 ** self.random.uniform(low, high)

    def add_species(self, letter, start):
        name = f"{letter}{len(self.starts)}"
        self.starts[name] = start
        return name

    def add_scarce_species(self, letter, low, high):
        """One that is absent in a third of the cells."""
        return self.add_species(
            letter, lambda: self.magnitude(low, high) * (self.random.integers(3) > 0)
        )

    def add(self, reactants, products, coefficient, input=None, law=None):
        self.reactions.append(Reaction(reactants, Counter(products), coefficient, input, law))

    def add_sink(self):
        """Where a part's products go: into the network, if there is one."""
        return self.network[0] if self.network else self.add_scarce_species("P", 3, 9)

    def add_network(self):
        """Mass action that conserves mass, with lifetimes from microseconds to days."""
        names = [self.add_scarce_species("N", 3, 11) for _ in range(self.random.integers(5, 25))]
        masses = dict(zip(names, self.random.integers(1, 5, len(names)), strict=True))
        for _ in range(3 * len(names)):
            reactants = [str(x) for x in self.random.choice(names, self.random.integers(1, 3))]
            products = Counter()
            shares = self.random.dirichlet(np.ones(self.random.integers(1, 4)))
            for name, share in zip(self.random.choice(names, len(shares)), shares, strict=True):
                mass = share * sum(masses[x] for x in reactants)
                products[str(name)] += int(1e3 * mass / masses[name]) / 1e3
            if len(reactants) == 2:
                self.add(reactants, products, self.magnitude(-17, -9))
            elif self.random.integers(3) == 0:
                self.add(reactants, products, self.magnitude(-5, 0), "SUN")
            else:
                self.add(reactants, products, self.magnitude(-6, self.random.choice([0, 6])))
        self.add([], [names[-1]], self.magnitude(3, 6))
        self.network = names

    def add_decay(self):
        """NO3 at sunrise, or NO in ozone."""
        x = self.add_species("D", lambda: self.magnitude(6, 11))
        partner = self.add_species("O", lambda: self.magnitude(11.5, 12.5))
        self.add([x], [self.add_sink()], self.magnitude(-4, 1), "SUN")
        self.add([x, partner], [self.add_sink()], self.magnitude(-17, -12))
        self.add([], [x], self.magnitude(-3, 4))

    def add_idle_species(self):
        for _ in range(100):
            self.add([self.add_scarce_species("I", 6, 10)], [], self.magnitude(-10, -8))

    def add_titration(self):
        """A radical stays below atol until its partner has run out."""
        radical = self.add_species("R", lambda: 0)
        partner = self.add_species("B", lambda: self.magnitude(8, 11))
        self.add([], [radical], 1e9, "PACE")
        self.add([radical, partner], [self.add_sink()], self.magnitude(-8, 0))

    def add_saturation(self):
        """A source against a sink of limited capacity. Either may be the greater."""
        x = self.add_scarce_species("X", -6, 10)
        half = self.magnitude(-3, 6)
        c = f"C(ind_{x})"
        laws = [
            Law(x, f"1 / ({half:.17e} + {c})", lambda c: 1 / (half + c)),
            Law(x, f"{c} / ({half**2:.17e} + {c}**2)", lambda c: c / (half**2 + c**2)),
            Law(x, f"1 / MAX({half:.17e}, {c})", lambda c: 1 / np.where(c.real > half, c, half)),
        ]
        capacity = self.magnitude(8, 10)
        self.add([], [x], capacity * self.magnitude(-1, 1), "PACE")
        self.add([x], [self.add_sink()], capacity, "PACE", self.random.choice(laws))

    def add_root(self):
        """An order below one, from concentrations at which it is all but infinitely steep."""
        x = self.add_scarce_species("X", -25, 9)
        fuel = self.add_species("A", lambda: self.magnitude(10, 11))
        order = self.random.choice([0.3, 0.5, 0.8])
        text = f"SQRT(C(ind_{x}))" if order == 0.5 else f"C(ind_{x})**{order}d0"
        law = Law(x, text, lambda c: np.where(c.real > 0, c + (c.real <= 0), 0) ** order)
        source, balance = self.magnitude(7, 9), self.magnitude(-2, 10)
        self.add([], [x], source, "PACE")
        coefficient = source / (0.5 * 3e10 * balance**order)
        self.add([fuel], {self.add_sink(): 1, x: -0.5}, coefficient, "PACE", law)

    def add_growth(self):
        """Up to four explosions, each from a seed that may be tiny or missing."""
        for _ in range(self.random.integers(1, 5)):
            fuel = self.add_species("A", lambda: self.magnitude(11, 12))
            x = self.add_scarce_species("G", -3, 6)
            coefficient = self.magnitude(-12, -8)
            if self.random.integers(2):
                self.add([fuel, x], [x, x], coefficient, "PACE")
            else:
                carrier = self.add_species("H", lambda: 0)
                self.add([fuel, x], [carrier, carrier], coefficient, "PACE")
                self.add([carrier], [x], self.magnitude(0, 4), "PACE")

    def add_oscillator(self):
        """Starts near a steady state that it circles or spirals away from."""
        unit = self.magnitude(6, 11)

        def near(value):
            def draw():
                offset = self.magnitude(-2, -0.7) * self.random.choice([-1, 1])
                return value * unit * (1 + offset)

            return draw

        def add(reactants, products, coefficient, law=None):
            self.add(reactants, products, coefficient * unit ** (1 - len(reactants)), "PACE", law)

        x = self.add_species("X", near(1))
        kind = self.random.choice(["Lotka", "Brusselator", "delayed", "Goodwin"])
        if kind == "Lotka":
            y = self.add_species("Y", near(1))
            add([x], [x, x], 1)
            add([x, y], [y, y], 1)
            add([y], [], 1)
        elif kind == "Goodwin":
            y, z = self.add_species("Y", near(1)), self.add_species("Z", near(1))
            text = f"1 / (1 + (C(ind_{z}) / {unit:.17e})**24)"
            add([], [x], 2, Law(z, text, lambda c: 1 / (1 + (c / unit) ** 24)))
            for source, target in [(x, [y]), (y, [z]), (z, [])]:
                add([source], target, 1)
        else:
            b = self.random.uniform(1.8, 4)
            y = self.add_species("Y", near(b))
            add([], [x], 1)
            add([x], [y], b)
            add([x], [], 1)
            if kind == "Brusselator":
                add([x, x, y], [x, x, x], 1)
            else:
                # The loop closes through a dimer, so no diagonal of the Jacobian shows it.
                fast = self.magnitude(1.5, 4)
                dimer = self.add_species("Z", near(1 / fast))
                add([x, x], [x, x, dimer], 1)
                add([dimer], [], fast)
                add([dimer, y], [dimer, x], fast)
        if self.random.integers(2):
            # A fast equilibrium hides the loop's share of a pivot.
            fast = self.magnitude(2, 6)
            bound = self.add_species("E", near(0.05))
            add([x], [bound], 0.05 * fast)
            add([bound], [x], fast)

    def write(self):
        """As a KPP file."""
        lines = ["#DEFVAR", *(f"{name} = IGNORE;" for name in self.species)]
        lines += ["#DEFFIX", "ONE = IGNORE;", "#EQUATIONS"]
        for reaction in self.reactions:
            factors = [f"{reaction.coefficient:.17e}", reaction.input]
            factors.append(reaction.law and f"({reaction.law.fortran})")
            rate = " * ".join(filter(None, factors)).replace("e+", "d+").replace("e-", "d-")
            products = "".join(
                f" {'-' if share < 0 else '+'} {abs(share):.3f} {name}"
                for name, share in reaction.products.items()
                if share
            )
            lines.append(f"{' + '.join(reaction.reactants) or 'ONE'} = ONE{products} : {rate};")
        return "\n".join([*lines, ""])

    def get_equations(self, start, inputs):
        """Returns the tendencies and their Jacobian, as functions of time and state."""
        place = {name: index for index, name in enumerate(self.species)}
        size = len(place)
        coefficients = np.array([r.coefficient * inputs.get(r.input, 1) for r in self.reactions])
        # An index past the species stands for a factor of 1.
        factors = np.full((len(self.reactions), 3), size)
        changes = np.zeros((len(self.reactions), size))
        for index, reaction in enumerate(self.reactions):
            factors[index, : len(reaction.reactants)] = [place[x] for x in reaction.reactants]
            for name in reaction.reactants:
                changes[index, place[name]] -= 1
            for name, share in reaction.products.items():
                changes[index, place[name]] += round(share, 3)
        laws = [(i, place[r.law.species], r.law) for i, r in enumerate(self.reactions) if r.law]

        # Rounding in LSODA's own LU must not seed what nothing makes.
        present = np.append(start != 0, True)
        for _ in range(size):
            runs = present[factors].all(axis=1) & (coefficients != 0)
            present[:-1] |= (changes[runs] != 0).any(axis=0)
        coefficients = coefficients * runs

        def tendencies(_, y):
            padded = np.concatenate([y, np.ones(y.shape[:-1] + (1,))], axis=-1)
            fluxes = coefficients * padded[..., factors].prod(axis=-1)
            for index, species, law in laws:
                c = y[..., species]
                fluxes[..., index] *= law.function(np.where(c.real > 0, c, 0))
            return fluxes @ changes

        def jacobian(time, y):
            # A complex step has no cancellation.
            return tendencies(time, y + 1e-100j * np.eye(size)).imag.T * 1e100

        return tendencies, jacobian


def make_trials(seed, folder):
    """A cold start; then from an hour on, a jump of the sun and a pulse."""
    model = RandomMechanism(seed)
    path = folder / f"random{seed}.kpp"
    path.write_text(model.write())
    load = make_loader(path)
    mechanism = load("double")
    random = model.random
    for event in ["cold", "cold", "sun", "pulse"]:
        seconds = random.choice(INTERVALS)
        inputs = {"SUN": float(random.integers(2)), "PACE": model.magnitude(0.3, 1.8) / seconds}
        values = {name: draw() for name, draw in model.starts.items()}
        start = mechanism.concentrations(values | {"ONE": 1})
        step = np.array(seconds * model.magnitude(-2, 1))

        def select(values):
            return {name: values[name] for name in mechanism.inputs}

        if event != "cold":
            # Parts with a pace of their own stand still meanwhile.
            step[...] = 0
            mechanism.integrate(start, 3600, step=step, inputs=select(inputs | {"PACE": 0}))
            np.maximum(start, 0, out=start)
        if event == "sun":
            inputs["SUN"] = 1 - inputs["SUN"]
        if event == "pulse":
            name = random.choice(model.network or model.species)
            start[mechanism.index(name)] *= model.magnitude(0.3, 3 if model.network else 0.7)
        yield Trial(
            f"seed {seed} ({model.parts}), {event}",
            load,
            start,
            {"inputs": select(inputs)},
            seconds,
            float(step),
            1.0,
            *model.get_equations(start[: len(model.species)], inputs),
        )
