"""The panel's two tables: the sites, whose sizes and fees are edited in place, and the totals."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPalette
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QDoubleSpinBox,
    QHeaderView,
    QStyledItemDelegate,
    QTableWidget,
    QTableWidgetItem,
)

from ..wording import KINDS, figure

_COLUMNS = {
    "Site": "Bold sites are your own, which the search leaves as they are",
    "Spaces": "Click to change. 0 closes the site, and a drop-off has 1 or 0",
    "Fee": "Money for each vehicle. Click to change",
    "Use": "Spaces that are expected to be taken",
    "Range": "Use falls in this range eight times in ten",
    "At start": "Use and spaces at the starting point",
    "Cost": "Of building",
}
_EDITABLE = {1: "capacity", 2: "fee"}
_TOTALS = {
    "spaces": ("Spaces", "At all open sites"),
    "use": ("Expected use", "Spaces taken in the period, given the doubt about demand"),
    "riders": ("New transit riders", "In the period, against today"),
    "hours": ("Hours gained", "Travellers' benefit in the period, against today"),
    "cost": ("Cost", "Of building"),
    "net_benefit": ("Net benefit", "Benefits less costs over the years, at today's value. It needs [appraisal] values"),
    "expected_net_benefit": ("Expected net benefit", "The same, given the doubt about demand, as in the report"),
}
_VALUE = Qt.ItemDataRole.UserRole


class _Table(QTableWidget):
    def __init__(self, headings: list[str]) -> None:
        super().__init__(0, len(headings))
        self.setHorizontalHeaderLabels(headings)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)

    def put(self, row: int, column: int, text: str, stale: bool = False) -> QTableWidgetItem:
        item = self.item(row, column)
        if item is None:
            item = QTableWidgetItem()
            item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable)
            side = Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft
            item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
            self.setItem(row, column, item)
        item.setText(text)
        group = QPalette.ColorGroup.Disabled if stale else QPalette.ColorGroup.Active
        item.setForeground(self.palette().brush(group, QPalette.ColorRole.Text))
        return item


class _NumberEditor(QStyledItemDelegate):
    """It reports a value and leaves the cell alone: the plan, and not the table, holds the truth."""

    def createEditor(self, parent: Any, option: Any, index: Any) -> Any:
        box, is_fee = QDoubleSpinBox(parent), _EDITABLE[index.column()] == "fee"
        box.setDecimals(2 if is_fee else 0)
        box.setRange(-1e9 if is_fee else 0, 1e9)
        box.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        box.setSingleStep(0.5 if is_fee else 10)
        box.setAlignment(Qt.AlignmentFlag.AlignRight)
        return box

    def setEditorData(self, box: Any, index: Any) -> None:
        if box.property("site") is None:  # Qt calls this again when an answer arrives, which would undo the typing.
            box.setValue(index.data(_VALUE) or 0)
            box.setProperty("site", index.sibling(index.row(), 0).data(_VALUE))
            box.setProperty("opened_with", box.value())

    def setModelData(self, box: Any, model: Any, index: Any) -> None:
        box.interpretText()
        if box.value() != box.property("opened_with"):
            box.setProperty("opened_with", box.value())
            self.parent().edited.emit(box.property("site"), _EDITABLE[index.column()], box.value())


class SitesTable(_Table):
    edited = pyqtSignal(str, str, float)
    """A site, "capacity" or "fee", and the new value."""
    dismissed = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__(list(_COLUMNS))
        for column, tip in enumerate(_COLUMNS.values()):
            self.horizontalHeaderItem(column).setToolTip(tip)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setItemDelegate(_NumberEditor(self))
        self.clicked.connect(lambda index: index.column() in _EDITABLE and self.edit(index))
        self.ids: list[str] = []

    def fill(self, sites: list[dict[str, Any]], start: list[dict[str, Any]], own: set[str], stale: bool) -> None:
        """Lists the sites that are open, now or at the start, and any other that the planner has touched."""
        before = {site["site_id"]: site for site in start if site["capacity"]}
        listed = [site for site in sites if site["capacity"] or site["site_id"] in own or site["site_id"] in before]
        listed.sort(key=lambda site: (not site["added"], site["site_id"]))
        chosen, self.ids = self.current_site(), [site["site_id"] for site in listed]
        self.setRowCount(len(listed))
        for row, site in enumerate(listed):
            self._fill_row(row, site, before.get(site["site_id"]), site["site_id"] in own, stale)
        self.setColumnHidden(4, not any(self.item(row, 4).text() for row in range(len(listed))))
        if chosen != self.current_site():
            self.choose(chosen)

    def _fill_row(self, row: int, site: dict[str, Any], before: Any, is_own: bool, stale: bool) -> None:
        kind, name = KINDS[site["kind"]], self.put(row, 0, f"{site['site_id']}  {site['name'] or ''}".strip())
        name.setData(_VALUE, site["site_id"])
        name.setData(Qt.ItemDataRole.DecorationRole, QColor(kind.colour))
        name.setToolTip(f"{kind.label}: {name.text()}")
        font = name.font()
        font.setBold(is_own)
        name.setFont(font)
        fee = site.get("fee")
        for column, text in ((1, figure(site["capacity"])), (2, "" if fee is None else f"{fee:,.2f}")):
            item = self.put(row, column, text)
            item.setData(_VALUE, site.get(_EDITABLE[column]))
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            item.setBackground(self.palette().alternateBase())
        low, high = site.get("use_low"), site.get("use_high")
        self.put(row, 3, figure(_use(site)), stale)
        self.put(row, 4, f"{low:,.0f}–{high:,.0f}" if high and high - low >= 0.5 else "", stale)
        self.put(row, 5, f"{figure(_use(before))} of {figure(before['capacity'])}" if before else "–")
        self.put(row, 6, figure(site.get("cost")), stale)

    def current_site(self) -> str | None:
        return self.ids[self.currentRow()] if 0 <= self.currentRow() < len(self.ids) else None

    def choose(self, site: str | None) -> None:
        self.setCurrentCell(self.ids.index(site) if site in self.ids else -1, 1)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Delete and self.current_site() is not None:
            self.dismissed.emit(self.current_site())
        else:
            super().keyPressEvent(event)


def _use(site: dict[str, Any]) -> float | None:
    return site.get("use") if site.get("expected_use") is None else site["expected_use"]


class TotalsTable(_Table):
    def __init__(self) -> None:
        super().__init__(["", "At start", "Now", "Change"])
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setRowCount(len(_TOTALS))
        self.setFixedHeight(self.verticalHeader().length() + self.horizontalHeader().sizeHint().height() + 4)

    def fill(self, now: dict[str, Any], start: dict[str, Any], currency: str | None, stale: bool) -> None:
        for row, (key, (title, tip)) in enumerate(_TOTALS.items()):
            is_money = currency and key in ("cost", "net_benefit", "expected_net_benefit")
            self.put(row, 0, f"{title} ({currency})" if is_money else title).setToolTip(tip)
            after, before = now.get(key), start.get(key)
            self.put(row, 1, figure(before))
            self.put(row, 2, figure(after) or "–", stale)
            self.put(row, 3, "" if after is None or before is None else figure(after - before, signed=True), stale)
