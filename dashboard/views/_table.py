"""The card that has a table and no plot."""

from dashboard.plots.base import Columns
from dashboard.views.base import Card, M, R, T


class TableCard(Card[M, R, T]):
    """Its `draw` keeps the table's CSV in `_columns`."""

    _columns: Columns = {}

    def columns(self) -> Columns:
        return self._columns
