"""From a study to an experiment and a tensor, and from those to results."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from dashboard.models.materials import material_cautions
from dashboard.models.results import Result
from dashboard.models.shg import cautions
from dashboard.models.shg._study_fit import fit_study
from dashboard.models.shg.inputs import SFG_ONLY, SHGInputs
from dashboard.models.shg.results import SFG_ANGLES_DEG, SHG_ANGLES_DEG, FitResult, SHGResult
from physics import cache
from physics.arrays import Complex, Real
from physics.errors import InputError
from physics.progress import Progress, standing, unwatched
from physics.shg import COMPONENTS, Experiment, Patterns, cost, debye_length_nm, respond, tensors, ternary, trends
from physics.shg.experiment import sum_wavelength_nm

# The tilts along which χ(2) is drawn. At 90° itself an achiral signal vanishes.
PATH_TILTS_DEG = np.append(np.arange(0, 90, 0.5), 89.99)
_PREVIEW_SECONDS = 0.1
_SMALLEST_CORE_RATIO = 1e-9


@dataclass(frozen=True)
class Trend:
    """The three observables along one axis, NaN where undefined; `here` is the study's own place on it."""

    positions: Real
    theta_pp_deg: Real
    theta_sp_deg: Real
    ratio_pp_sp: Real
    here: float


class SHG(SHGInputs):
    """Second-harmonic or sum-frequency scattering from molecules on a sphere (Wunderlich et al. 2011).

    Example:
        >>> beads = SHG(material=[1.578, 1.629], medium=[1.329, 1.339], tilt_deg=0)
        >>> print(f"{beads.solve().ratio_pp_sp:.2f}")
        4.97
    """

    result_type: ClassVar[type[Result]] = SHGResult

    def solve(self) -> SHGResult:
        warnings: list[str] = []
        experiment, chi = self.experiment(warnings), self.chi()
        patterns = self.patterns(experiment)
        peaks = filter(None, map(patterns.highest_maximum, patterns.lit))
        brightest = max(peaks, key=lambda peak: peak.intensity, default=None)
        numbers: dict[str, Any] = _profiles(patterns, SHG_ANGLES_DEG if experiment.one_beam else SFG_ANGLES_DEG)
        if experiment.one_beam:
            numbers |= zip(("theta_pp_deg", "theta_sp_deg", "ratio_pp_sp"), patterns.observables(), strict=True)
        if (ratios := tensors.ratios(chi)) is not None:
            numbers |= {"chi_ratios": tuple(ratios.real.tolist()), "chi_ratios_imag": tuple(ratios.imag.tolist())}
        if (achiral := tensors.in_phase(chi[:3])) is not None:
            numbers["ternary_xy"] = tuple(ternary.position(achiral).tolist())
        if not brightest:
            warnings.append(cautions.darkness(self, vanishes=ratios is None))
        pump = experiment.waves[0]
        contrast = max(abs(index - 1) for index in pump.relative_indices)
        return SHGResult(
            experiment=experiment,
            patterns=patterns,
            chi=chi,
            brightest_deg=brightest.angle_deg if brightest else None,
            brightest_nm4=brightest.intensity if brightest else 0.0,
            output_wavelength_nm=experiment.waves[2].wavelength_nm,
            size_contrast=2 * np.pi * self.radius_nm / pump.wavelength_nm * contrast,
            debye_length_nm=experiment.debye_length_nm or None,
            warnings=(*cautions.ignored(self), *warnings, *cautions.limits(self, experiment)),
            **numbers,
        )

    def fit(self, progress: Progress = unwatched) -> FitResult:
        """χ(2) ratios from `measurements`, and the tilts of the molecule `beta_…` that they allow."""
        if self.process != "shg":
            raise InputError(
                f"process = {self.process!r} is refused: the fit is for second-harmonic patterns",
                remedies={"Switch to the second harmonic": {"process": "shg"}},
            )
        warnings: list[str] = []
        experiment = self.experiment(warnings)
        warnings += material_cautions(self, self.wavelengths_nm())
        return fit_study(self, experiment, self.beta(), self.chi(), warnings, progress)

    def preview(self) -> tuple[Self, str] | None:
        experiment = self.experiment()
        if cache.holds(respond, experiment) or cost.seconds(experiment) < _PREVIEW_SECONDS:
            return None
        cost.check(experiment)
        quick, left_out = self, []
        for name, value, words in (
            ("radius_spread_percent", 0, "the spread of radii"),
            ("coverage", 1, "the partial coverage"),
            ("double_layer", False, "the surface charge"),
        ):
            if getattr(self, name) != value and cost.seconds(quick.experiment()) >= _PREVIEW_SECONDS:
                quick = quick.replace(**{name: value})
                left_out.append(words)
        return (
            (quick, f"Shown without {' or '.join(left_out)} while the full result is computed.") if left_out else None
        )

    def wavelengths_nm(self, result: Any = None) -> tuple[float, ...]:
        if self.process == "shg":
            return self.wavelength_nm, self.wavelength_nm / 2
        return self.wavelength_nm, self.wavelength2_nm, sum_wavelength_nm(self.wavelength_nm, self.wavelength2_nm)

    def experiment(self, warnings: list[str] | None = None) -> Experiment:
        """Everything but the tensor, for `physics.shg`."""
        wavelengths = self.wavelengths_nm()
        waves = [(wavelength, wave, len(wavelengths)) for wave, wavelength in enumerate(wavelengths)]
        notes = [] if warnings is None else warnings
        medium = [float(self.clear_index_of("medium", wavelength, notes, *wave)) for wavelength, *wave in waves]
        layers = self._layers()
        indices = [
            [complex(self.index_of(name, *wave)) for name in layers] or n for wave, n in zip(waves, medium, strict=True)
        ]
        shared: dict[str, Any] = {
            "core_ratios": [self.core_ratio] if len(layers) == 2 else [],
            "layer_distance_nm": self.layer_distance_nm,
            "layer_thickness_nm": self.layer_thickness_nm,
            "coverage": self.coverage,
            "debye_length_nm": debye_length_nm(self.ionic_strength_mol_l) if self.double_layer else 0.0,
            "radius_spread": self.radius_spread_percent / 100,
            "acceptance_deg": self.acceptance_deg,
        }
        if self.process == "shg":
            return Experiment.shg(self.radius_nm, self.wavelength_nm, indices, medium, **shared)
        beams = (self.wavelength_nm, self.wavelength2_nm)
        return Experiment.sfg(self.radius_nm, beams, indices, medium, beam_angle_deg=self.beam_angle_deg, **shared)

    def beta(self) -> Complex:
        """The molecule's seven components."""
        return self._tensor("beta")

    def chi(self) -> Complex:
        """The surface's seven components, typed or averaged from the molecule."""
        if self.susceptibility == "direct":
            return self._tensor("chi")
        return tensors.tilt_average(self.beta(), self.tilt_deg, self.tilt_spread_deg)

    def chi_against_tilt(self) -> Complex:
        """The molecule's χ(2) at each of `PATH_TILTS_DEG`."""
        return tensors.tilt_average(self.beta(), PATH_TILTS_DEG, self.tilt_spread_deg)

    def tilt_path(self, tilts_deg: Real = PATH_TILTS_DEG) -> Real | None:
        """Real (zzz, zxx, xxz) at each tilt; None if the molecule has no place on the ternary chart."""
        if (molecule := tensors._achiral(self.beta())) is None:
            return None
        return np.asarray(tensors.tilt_average(molecule, tilts_deg, self.tilt_spread_deg)[:, :3].real)

    def patterns(self, experiment: Experiment, chi: Complex | None = None) -> Patterns:
        """This study's tensor, or `chi` in its place, in any experiment of the same process."""
        return respond(experiment).patterns(self.chi() if chi is None else chi, self._chi3_potential())

    def compared_rgd(self) -> Experiment:
        """The Rayleigh-Gans-Debye experiment that the plots set beside this one."""
        return self.experiment().index_matched(self.rgd_dispersion)

    def along_trend(self, progress: Progress = unwatched) -> Trend:
        """θpp, θsp and Ipp/Isp along the axis `trend` (Figs 5, 8 and 9)."""
        experiment, chi = self.experiment(), self.chi()
        if self.trend == "radius":
            family = trends.along_radius(experiment, self.trend_to_radius_nm)
        else:
            axes = {"contrast": trends.along_contrast, "distance": trends.along_distance, "chain": trends.along_chain}
            family = axes[self.trend](experiment)
        rows = []
        for number, each in enumerate(family.experiments):
            waiting = standing(progress, number / len(family.experiments))
            waiting(0)
            rows.append(respond(each, progress=waiting).patterns(chi, self._chi3_potential()).observables())
        theta_pp, theta_sp, ratio = np.array(rows, dtype=float).T
        return Trend(family.positions, theta_pp, theta_sp, ratio, family.here)

    def _tensor(self, symbol: str) -> Complex:
        names = [name for name in COMPONENTS if self.process == "sfg" or name not in SFG_ONLY]
        return tensors.susceptibility(**{name: getattr(self, f"{symbol}_{name}") for name in names})

    def _layers(self) -> list[str]:
        """The inputs that give the particle's materials, from the core outwards; none in RGD."""
        if self.model == "rgd":
            return []
        if self.particle == "homogeneous" or self.core_ratio < _SMALLEST_CORE_RATIO:
            return ["material"]
        return ["core_material"] if self.core_ratio == 1 else ["core_material", "material"]


def _profiles(patterns: Patterns, angles_deg: range) -> dict[str, tuple[float, ...]]:
    intensities = patterns.at(angles_deg)
    largest = max(values.max() for values in intensities.values())
    return {f"profile_{name}": tuple((values / largest).tolist()) for name, values in intensities.items() if largest}
