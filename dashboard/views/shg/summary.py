"""The headline numbers and the landing picture."""

import numpy as np

from dashboard.models.shg import SHG, SHGResult
from dashboard.models.shg.fitting import proportion
from dashboard.text import rounded
from dashboard.views.base import Headline, cover_grid
from dashboard.views.shg.common import degrees
from physics.arrays import Real


def headline(model: SHG, result: SHGResult) -> list[Headline]:
    def angle(label: str, name: str, help: str) -> Headline:
        return Headline(label, degrees(getattr(result, name)).rstrip("°"), "°", help, name)

    if model.process == "sfg":
        wavelength = rounded(result.output_wavelength_nm)
        return [
            Headline("Sum wavelength", wavelength, "nm", "The colour the two beams make.", "output_wavelength_nm"),
            angle("Brightest direction", "brightest_deg", "From beam 1, in any channel."),
            Headline("Channels lit", f"{len(result.patterns.lit)} of 8", help="Polarisations that symmetry allows."),
            _tensor(result),
        ]
    if (lit := result.patterns.lit) and not {"pp", "sp"} & set(lit):
        ps, ss = map(result.patterns.first_maximum, ("ps", "ss"))
        first = degrees(ps.angle_deg if ps else None).rstrip("°")
        return [
            Headline("First peak θps", first, "°", "Laser in the plane, light across."),
            Headline("Ratio Iss/Ips", rounded((ss.intensity if ss else 0) / ps.intensity if ps else None, 3)),
            Headline("Channels lit", " and ".join(lit), help="A chiral surface sends nothing into pp and sp."),
            _tensor(result),
        ]
    if not lit:
        return [Headline("Signal", "none", help="The surface's contributions vanish or cancel.")]
    return [
        angle("First peak θpp", "theta_pp_deg", "Laser polarised in the scattering plane."),
        angle("First peak θsp", "theta_sp_deg", "Laser polarised across that plane."),
        Headline("Ratio Ipp/Isp", rounded(result.ratio_pp_sp, 3), "", "The pp peak over the sp peak.", "ratio_pp_sp"),
        _tensor(result),
    ]


def cover() -> Real:
    """The sp pattern at each angle, for a bead that grows with the distance from the bright point."""
    x, y = cover_grid(1.0)
    distance, angle = np.hypot(x + 0.45, y), np.degrees(np.abs(np.arctan2(y, x + 0.45)))
    radii, angles = np.linspace(5, 1100, 120), np.linspace(0, 180, 1441)
    model = SHG(material=(1.4, 1.41), medium=(1.329, 1.339), beta_zzz=0, beta_zxx=1, tilt_deg=0)
    rows = np.array([model.patterns(model.replace(radius_nm=each).experiment()).at(angles)["sp"] for each in radii])
    table, column = (rows / rows.max(axis=1, keepdims=True)) ** 0.6, np.round(angle * 8).astype(int)
    reach = distance / distance.max()
    row, beyond = np.divmod(reach * (radii.size - 1.001), 1)
    inner, outer = (table[row.astype(int) + step, column] for step in (0, 1))
    return np.asarray((inner + beyond * (outer - inner)) * (1 - 0.45 * reach))


def _tensor(result: SHGResult) -> Headline:
    if not result.chi[:3].any():
        return Headline("χ(2)", "purely chiral" if result.chi.any() else "0", help="It changes sign in a mirror.")
    value = "complex" if result.ternary_xy is None else proportion(result.chi[:3].tolist(), 2)
    # The largest is 1 by definition, so the next one is plotted.
    second = ("zzz", "zxx", "xxz")[np.argsort(-np.abs(result.chi[:3]), kind="stable")[1]]
    help = f"The surface's three responses, χ(2). A plot follows {second} over the largest."
    return Headline("χ zzz : zxx : xxz", value, help=help, result=f"chi_ratios[{second}]")
