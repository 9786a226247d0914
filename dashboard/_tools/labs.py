"""Rewrites what is derived from the models: `python -m dashboard._tools.labs [LAB ...]`.

That is each lab's landing picture, and the tables between the markers of its manual page.
"""

import io
import re
import sys

import numpy as np
from PIL import Image, ImageColor

from dashboard import ASSETS
from dashboard.models import LABS, model_class
from dashboard.plots import theme
from dashboard.views import lab_view

_TABLES = re.compile(r"(?<=<!-- generated -->\n).*?(?=<!-- end -->)", re.S)


def cover_pixels(lab: str) -> Image.Image:
    palette = np.array([ImageColor.getrgb(colour) for colour in theme.GLOW], dtype=np.uint8)
    brightness = np.clip(np.nan_to_num(lab_view(lab).cover()), 0, 1)
    return Image.fromarray(palette[np.round(brightness * (len(palette) - 1)).astype(int)])


def reference_tables(lab: str) -> str:
    """The lab's parameters and results, as Markdown."""
    model = model_class(lab)
    kinds, defaults = model.kinds(), model.defaults()
    text = io.StringIO()
    sections = {
        "Parameters": [name for name, kind in kinds.items() if kind.is_setup],
        "Parameters of the fits": [name for name, kind in kinds.items() if kind.fit_only],
        "Parameters that change only the plots": [name for name, kind in kinds.items() if kind.display],
    }
    for title, names in sections.items():
        text.write(f"\n### {title}\n\n| name | default | allowed | meaning |\n|---|---|---|---|\n" if names else "")
        for name in names:
            kind = kinds[name]
            typed = {other: [str(kinds[other].to_text(each)) for each in values] for other, values in kind.when.items()}
            when = " and ".join(f"`{other}` is {' or '.join(values)}" for other, values in typed.items())
            meaning = f"{kind.label}. {kind.help}" + (f" Only if {when}." if when else "")
            default = kind.to_text(defaults[name]) or getattr(kind, "placeholder", "none")
            text.write(_row(f"`{name}`", default, kind.allowed(), meaning))
    text.write("\n### Results\n\n| name | meaning |\n|---|---|\n")
    for name, spec in model.result_type.outputs().items():
        parts = spec.parts if len(spec.parts) < 8 else (*spec.parts[:2], "…", spec.parts[-1])
        meaning = spec.label + f" ({spec.unit})" * bool(spec.unit) + f": [{', '.join(parts)}]" * bool(parts)
        text.write(_row(f"`{name}`", meaning))
    return text.getvalue() + "\n"


def with_fresh_tables(page: str, lab: str) -> str:
    return _TABLES.sub(lambda _: reference_tables(lab), page)


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |\n"


if __name__ == "__main__":
    for each in sys.argv[1:] or LABS:
        cover_pixels(each).save(ASSETS / "covers" / f"{each}.webp", quality=82)
        manual = ASSETS.parent / "docs" / f"{each}.md"
        manual.write_text(with_fresh_tables(manual.read_text(encoding="utf-8"), each), encoding="utf-8")
