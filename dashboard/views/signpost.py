"""The card that stands in for views that do not apply to the study."""

from collections.abc import Mapping
from typing import Any, ClassVar

from dashboard.views import markup
from dashboard.views.base import Card, Changes, Drawn


class Signpost(Card[Any, Any, object]):
    """Says why in `text`, and `offers` buttons that lead to a study where they do apply."""

    shape = "wide"
    reported = False
    text: ClassVar[str]
    offers: ClassVar[Mapping[str, Changes]]

    def draw(self, data: object) -> Drawn:
        return Drawn(self.text, markup.button_row(self.offers))
