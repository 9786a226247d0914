"""The timed work of sizing from resonances. Run as a module, it scores the trials that docs/sizing.md describes."""

import functools
import sys
from dataclasses import replace

import numpy as np

from dashboard.models import Droplet
from dashboard.models.sizing.tables import frames_of, peaks_of
from dashboard.views.sizing.cards import load_example
from physics.sizing import Search, size_frames
from tests.benchmarks.work import Work
from tests.physics.sizing.synthetic import (
    Truth,
    coated_spectrum,
    lamp_spectrum,
    mie_spectrum,
    random_truth,
    spectrum,
    table,
)

LARGE = Truth(radius_um=28, index=1.36, slope_per_nm=-3e-5, centre_nm=645, span_nm=46)
BEAD = Truth(radius_um=4, index=1.6, slope_per_nm=-1.5e-4, centre_nm=520, span_nm=50, medium=1.335, cauchy=True)


@functools.cache
def large_drop(frame):
    shrunk = replace(LARGE, radius_um=LARGE.radius_um - 0.002 * frame)
    return Droplet(spectra=[table(*spectrum(shrunk, np.random.default_rng(frame)))])


@functools.cache
def example():
    return Droplet(**load_example(Droplet()))


def peaks(frame):
    return peaks_of(frames_of(large_drop(frame).spectra, "auto", 0)[0])


def next_frame(repeat):
    """The first frame's peaks and search come from the cache."""
    assert size_frames([peaks(0), peaks(repeat + 1)], Search())[1].followed


@functools.cache
def special(kind, frame):
    """A frame of a shrinking droplet of 5 µm, under a film or lit by a lamp; or of a bead of 4 µm."""
    rng, radius = np.random.default_rng(frame), 5 - 0.004 * frame
    if kind == "film":
        return table(*coated_spectrum(radius, 40, rng))
    if kind == "bead":
        return table(*mie_spectrum(replace(BEAD, radius_um=radius - 1), rng, 5e-6, 5000))
    truth = Truth(radius_um=radius, index=1.4, slope_per_nm=-3e-5, centre_nm=645, span_nm=50)
    return table(*lamp_spectrum(truth, (150, 180), rng, pixels=1250))


def sized(kind, frames):
    told = {"fit_shell": True} if kind == "film" else {"spectrum_of": "scattering"}
    found = Droplet(spectra=[special(kind, each) for each in frames], **told).size()
    assert all(abs(each.radius_um / 5 - 1) < 0.005 for each in (found, *found.frames))


def small_bead(frames):
    found = Droplet(spectra=[special("bead", each) for each in frames], medium=BEAD.medium).size()
    assert found.solution.whole_spectrum


for each in range(17):
    large_drop(each)
for each in range(5):
    special("film", each), special("lamp", each), special("bead", each)

FROM_SCRATCH = {"bar": 150, "megabytes": 500, "cold": True, "repeats": 3}
COSTLY = {"bar": 1500, "megabytes": 500, "cold": True, "repeats": 1}
WORKS = [
    Work("size from a spectrum, from scratch: 5 µm, 17 lines", lambda _: example().size(), **FROM_SCRATCH),
    Work("size from a spectrum, from scratch: 28 µm, 84 lines", lambda _: large_drop(0).size(), **FROM_SCRATCH),
    Work("each following frame of that 28 µm drop", next_frame, 5),
    Work("size a 4 µm bead by its whole spectrum, from scratch", lambda _: small_bead([0]), **FROM_SCRATCH),
    Work("each following frame of that bead", lambda repeat: small_bead([0, repeat + 1]), 5, repeats=3),
    Work("size a 5 µm droplet and its film, from scratch", lambda _: sized("film", [0]), **COSTLY),
    Work("each following frame of that film", lambda repeat: sized("film", [0, repeat + 1]), 50, repeats=3),
    Work("size a 5 µm droplet from scattered light, from scratch", lambda _: sized("lamp", [0]), **COSTLY),
    Work("each following frame of that scattered light", lambda repeat: sized("lamp", [0, repeat + 1]), 50, repeats=3),
]


def synthetic(orders):
    def made(rng, seed):
        truth = random_truth(rng, bead=seed % 3 == 0)
        noise = {"missing": rng.choice([0, 0.1, 0.3]), "rays": rng.integers(6), "counts": 10 ** rng.uniform(2.3, 4)}
        return truth, table(*spectrum(truth, rng, orders(rng), **noise))

    return made


def high_orders(rng, seed):
    truth, lowest = random_truth(rng, rng.uniform(15, 30)), int(rng.integers(2, 9))
    return truth, table(*spectrum(truth, rng, (lowest, lowest + 1), missing=0.1))


def mie(rng, seed):
    truth = random_truth(rng, float(np.exp(rng.uniform(0, 2.6))))
    return truth, table(*mie_spectrum(truth, rng, 10 ** rng.uniform(-4.7, -4)))


def mie_beads(rng, seed):
    truth = random_truth(rng, rng.uniform(3, 7), bead=True)
    return truth, table(*mie_spectrum(truth, rng, 10 ** rng.uniform(-5, -4), 10 ** rng.uniform(3.3, 4.3)))


def listed(rng, seed):
    truth = random_truth(rng, bead=seed % 3 == 0)
    at = truth.lines()[0]
    at = at[rng.random(at.size) > rng.choice([0, 0.2, 0.4])]
    at = at + rng.normal(size=at.size) * rng.choice([0.001, 0.005, 0.02])
    return truth, table(np.append(at, rng.choice(truth.grid(999), 1 + seed % 2)))


def outside(rng, seed):
    truth = replace(random_truth(rng, rng.uniform(3, 20)), index=rng.uniform(1.75, 2.1))
    return truth, table(*spectrum(truth, rng))


def at_random(rng, seed):
    truth = random_truth(rng)
    return truth, table(rng.choice(truth.grid(9999), rng.integers(3, 40)))


TRIALS = {
    "orders 1 and 2, or 1 to 3": (synthetic(lambda rng: (1, 2, 3)[: rng.integers(2, 4)]), 80),
    "order 1 alone": (synthetic(lambda rng: (1,)), 20),
    "two neighbouring orders from 2 to 9; 15 to 30 µm": (high_orders, 20),
    "Mie absorption spectra; 1 to 13 µm": (mie, 20),
    "lists with 1 to 20 pm of noise and false peaks": (listed, 40),
    "index of 1.75 to 2.1, outside the search": (outside, 20),
    "no lines": (synthetic(lambda rng: ()), 20),
    "peaks at random": (at_random, 20),
    "Mie absorption spectra of beads in water; 3 to 7 µm": (mie_beads, 20),
}


def main():
    print("| data | trials | well determined | of those, wrong | error over uncertainty, rms |\n|---|---|---|---|---|")
    faults = 0
    for number, (name, (make, count)) in enumerate(TRIALS.items()):
        errors = []
        for seed in range(1000 * number + 1000, 1000 * number + 1000 + count):
            truth, data = make(np.random.default_rng(seed), seed)
            fit = Droplet(spectra=[data], medium=truth.medium).size()
            if fit.well_determined:
                errors.append((fit.radius_um - truth.radius_um) / fit.radius_uncertainty_um)
        wrong = int(np.sum(np.abs(errors) > 4))
        faults += wrong
        rms = f"{np.sqrt(np.mean(np.square(errors))):.2f}" if errors else ""
        print(f"| {name} | {count} | {len(errors)} | {wrong} | {rms} |", flush=True)
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
