"""The droplet in three dimensions, and the light inside it."""

import math
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from dashboard.models.droplet import Droplet, DropletResult
from dashboard.plots import theme
from dashboard.plots.maps import MapPlot
from dashboard.plots.outline import times
from dashboard.plots.surface import SurfacePlot
from dashboard.text import rounded
from dashboard.views import markup
from dashboard.views.base import Card, Drawn, cover_grid
from dashboard.views.droplet.common import (
    MAGNIFYING,
    TENSIONS,
    across_label,
    all_but,
    deformed,
    is_large,
    magnification,
)
from physics.arrays import Real
from physics.droplet import ObjectiveBeam
from physics.droplet.intensity import intensity_cut
from physics.progress import Progress

_DECADES = 3
# In radii: how far the beam is drawn, and the half-width of the map.
_BEAM_LENGTH, _MAP_WIDTH = 1.6, 1.7
_MAP_PIXELS_PER_RADIUS = 120


@dataclass(frozen=True)
class Mesh:
    """An interface on a grid [θ, φ] in degrees, with lengths in its own radius, and the lines of the beams."""

    theta_deg: Real
    phi_deg: Real
    radius: Real
    colour: Real
    beams: list[Real]
    reading: str


class Solid(Card[Droplet, DropletResult, Mesh]):
    key = "solid"
    title = "The droplet in 3-D"
    controls = ("interface", *MAGNIFYING)
    rebuild_on = ("log_scale",)
    ignores = all_but("interface", "log_scale", *MAGNIFYING, *TENSIONS)
    shape = "square"
    plot: SurfacePlot

    def __init__(self, model: Droplet) -> None:
        label, palette = (
            ("log₁₀ of |stress| in Pa", theme.SEQUENTIAL)
            if model.log_scale
            else ("Outward stress (Pa)", theme.DIVERGING)
        )
        self._symmetric = not model.log_scale
        self.plot = SurfacePlot(label, palette=palette, extent=1.8, up="x", line_color=theme.RED)

    @classmethod
    def is_costly(cls, model: Droplet) -> bool:
        return is_large(model)

    def compute(self, model: Droplet, result: DropletResult, progress: Progress) -> Mesh:
        interface = deformed(model, result)[0 if model.interface == "core" else -1]
        # On axis the stress has fine rings but varies slowly around them.
        rows, columns = (61, 61) if model.focus_x_um or model.focus_y_um else (91, 37)
        theta, phi = np.linspace(0, 180, rows), np.linspace(0, 360, columns)
        grid, factor = (np.radians(theta), np.radians(phi)), magnification(model, [interface])
        radius = 1 + factor * interface.deformation_nm.at(*grid) / (1000 * interface.radius_um)
        # Fringes finer than the mesh would beat with it, so each point takes the mean over its own cell.
        samples = max(5, math.ceil(interface.stress_Pa.rings.shape[1] / rows))
        bands = np.abs(
            np.pi - np.abs(np.pi - grid[0][:, None] - grid[0][1] * ((np.arange(samples) + 0.5) / samples - 0.5))
        )
        colour = interface.stress_Pa.averaged_around(grid[1][1]).at(bands.ravel(), grid[1])
        colour = colour.reshape(rows, -1, columns).mean(axis=1)
        if model.log_scale:
            colour = np.log10(np.maximum(np.abs(colour), np.abs(colour).max() * 10.0**-_DECADES or 1e-300))
        name = "surface" if interface is result.interfaces[-1] else "core"
        direction = "inward" if interface.peak_stress_Pa < 0 else "outward"
        reading = (
            f"Drag to turn it. Colour is the locally averaged {direction} stress on the {name}, "
            f"the lines trace the incoming light, and the deformation is drawn {times(factor)}."
        )
        return Mesh(theta, phi, radius, colour, _beam_lines(model, result, interface.radius_um), reading)

    def draw(self, data: Mesh) -> Drawn:
        self.plot.show(data.theta_deg, data.phi_deg, data.radius, data.colour, self._symmetric)
        self.plot.guide(data.beams, {"x": (1.4, 0, 0), "z": (0, 0, _BEAM_LENGTH + 0.15)})
        return Drawn(data.reading)


def _beam_lines(model: Droplet, result: DropletResult, radius_um: float) -> list[Real]:
    """Rays along each beam's edge, or on its cone, with hoops at the ends; hidden where they are inside the droplet."""
    wavenumber = result.light.wavenumber(result.droplet.medium_index)
    axis = complex(model.focus_x_um, model.focus_y_um) / radius_um
    if model.beam == "bessel":
        cone = math.radians(model.cone_angle_deg)
        along = np.linspace(-_BEAM_LENGTH, _BEAM_LENGTH, 71)
        z, width = along * math.cos(cone), along * math.sin(cone)
    elif isinstance(beam := result.light.beam, ObjectiveBeam) and beam.divergence > 0.5:
        # The edge rays leave the view through its side, not its end.
        centre = float(np.clip(beam.narrowest_z_um / radius_um, -_BEAM_LENGTH, _BEAM_LENGTH))
        half = 1.3 / math.tan(min(beam.divergence, 1.5))
        z = np.linspace(max(centre - half, -_BEAM_LENGTH), min(centre + half, _BEAM_LENGTH), 71)
        width = np.minimum(beam.radius_um(wavenumber, z * radius_um) / radius_um, 1.5)
    else:
        z = np.linspace(-_BEAM_LENGTH, _BEAM_LENGTH, 71)
        # A beam much wider than the droplet is drawn at the edge of the view.
        width = np.minimum(model.focused_beam().radius_um(wavenumber, z * radius_um) / radius_um, 1.3)

    def line(across: np.typing.NDArray[np.complex128], height: Real) -> Real:
        points = np.stack(np.broadcast_arrays((axis + across).real, (axis + across).imag, height), axis=-1)
        return np.where((points**2).sum(axis=-1, keepdims=True) < 1, np.nan, points)

    lines = [line(width * turn, z) for turn in np.exp(0.25j * np.pi * np.arange(8))]
    hoop = np.exp(1j * np.linspace(0, 2 * np.pi, 49))
    for end, direction in ((0, 1), (-1, -1))[: 1 if model.arrangement == "single" else 2]:
        lines.append(line(width[end] * hoop, z[end]))
        tip = -direction * 1.25
        lines.append(line(np.zeros(2, dtype=complex), np.array([-direction * _BEAM_LENGTH, tip])))
        lines += [
            line(0.08 * np.array([barb, 0, -barb]), tip - 0.14 * direction * np.array([1, 0, 1]))
            for barb in (1 + 0j, 1j)
        ]
    return lines


@dataclass(frozen=True)
class Picture:
    model: Droplet
    result: DropletResult
    axis_um: Real
    intensity: Real


class Intensity(Card[Droplet, DropletResult, Picture]):
    key = "intensity"
    title = "Intensity"
    controls = ("plane_deg", "log_scale")
    rebuild_on = ("plane_deg", "log_scale")
    ignores = all_but("plane_deg", "log_scale")
    costly = True
    shape = "square"
    plot: MapPlot

    def __init__(self, model: Droplet) -> None:
        axes = "z, along the beam (µm)", across_label(model.plane_deg)
        self.plot = MapPlot(*axes, "Intensity (mW/µm²)", palette=theme.GLOW, log=model.log_scale)

    def compute(self, model: Droplet, result: DropletResult, progress: Progress) -> Picture:
        steps = round(_MAP_WIDTH * _MAP_PIXELS_PER_RADIUS)
        axis: Real = np.arange(-steps, steps + 1, dtype=float) * (model.radius_um / _MAP_PIXELS_PER_RADIUS)
        azimuth = math.radians(model.plane_deg)
        intensity = intensity_cut(result.droplet, result.light, axis, axis[:, None], azimuth, progress)
        return Picture(model, result, axis, intensity)

    def draw(self, data: Picture) -> Drawn:
        peak = float(data.intensity.max())
        top = peak if peak > 1e-290 else 1.0
        self.plot.show(data.axis_um, data.axis_um, data.intensity, (top * 10.0**-_DECADES * data.model.log_scale, top))
        self.plot.outline_circles(data.result.droplet.radii_um)
        row, column = np.unravel_index(data.intensity.argmax(), data.intensity.shape)
        # Standing waves repeat every π/(m·x) radii.
        densest = max(1, *data.result.droplet.relative_indices)
        pixels = np.pi * _MAP_PIXELS_PER_RADIUS / (data.result.size_parameter * densest)
        # With fewer samples of a fringe than this, its crest can be missed by over 5 %.
        amount = f"at least {rounded(peak, 2)}" if pixels < 7 else rounded(peak, 3)
        reading = (
            f"The light is brightest, {amount} mW/µm², at z = {rounded(data.axis_um[column], 3)} µm and "
            f"{rounded(abs(data.axis_um[row]), 3)} µm from the z axis."
        )
        turn = Markup()
        mode = data.result.interfaces[-1].resonance if data.result.interfaces else None
        if mode and mode.tolerance_nm < mode.width_nm:
            reading += f" The resonance {mode.polarization}{mode.polar_number} sends a ring of light around the rim."
            # Light polarised along x drives TE modes around the y-z plane and TM modes around x-z.
            plane = 90 if mode.polarization == "TE" else 0
            model = data.model
            if model.polarization == "linear" and model.arrangement == "single" and model.plane_deg != plane:
                turn = markup.button_row({"Turn the cut to the ring": {"plane_deg": plane}})
        coarse = ["The finest fringes are smaller than two pixels here, so their pattern is not to be trusted."]
        return Drawn(reading if peak else "No light reaches this cut.", turn + markup.notes(coarse * (pixels < 2)))


def cover() -> Real:
    """A beam that grazes a droplet on resonance: part is bent to a focus, and part runs around the rim."""
    model = Droplet(radius_um=5.002659, waist_um=2.0, focus_y_um=4.2)
    z, y = cover_grid(10.4)
    brightness = intensity_cut(model.layers(), model.light(), z + 1.2, y + 0.3, np.pi / 2)
    return np.asarray((brightness / np.percentile(brightness, 99.6)) ** 0.5)
