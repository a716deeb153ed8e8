"""The form in which a candidate is added or edited: a list for its kind, units, and values like its fellows'."""

from __future__ import annotations

from statistics import median
from typing import Any

from qgis.core import (
    QgsAttributeEditorContainer,
    QgsAttributeEditorField,
    QgsDefaultValue,
    QgsEditFormConfig,
    QgsEditorWidgetSetup,
    QgsFieldConstraints,
)

from .wording import KINDS

_TABS = {
    "Site": {
        "site_id": "Id",
        "kind": "Kind",
        "name": "Name",
        "existing_capacity": "Size today (spaces)",
        "min_capacity": "Smallest size (spaces)",
        "max_capacity": "Largest size (spaces)",
        "step": "Step between sizes (spaces)",
        "fixed_cost": "Cost of building at all (money)",
        "unit_cost": "Cost of each space (money)",
        "fee": "Fee (money a vehicle)",
        "time": "Time to park and transfer (minutes)",
        "required": "Must be open",
        "assumed": "These values are placeholders",
    },
    "More": {
        "observed_use": "Counted use (vehicles)",
        "occupied": "Taken before the period (spaces)",
        "search_time": "Search when full (minutes)",
        "constant": "Unexplained cost (minutes)",
        "can_close": "May be closed",
        "node_id": "Node (blank for where the point is)",
    },
}
_FLAGS = ("required", "can_close", "assumed")
_LIKE_ITS_KIND = ("min_capacity", "max_capacity", "step", "fixed_cost", "unit_cost", "time", "fee")
_FREE_ID = """with_variable('ids', coalesce(aggregate(@layer, 'array_agg', "site_id"), array()), array_first(
    array_filter(array_foreach(generate_series(1, 999), 'site_' || @element), NOT array_contains(@ids, @element))))"""


def set_form(layer: Any) -> None:
    """Fields under other names than ours, as `[columns]` allows, keep QGIS's plain form."""
    fields = layer.fields()
    at = {field.name().lower(): index for index, field in enumerate(fields)}
    if not {"site_id", "kind"} <= at.keys():
        return
    kinds = [{kind.label: key} for key, kind in KINDS.items()]
    layer.setEditorWidgetSetup(at["kind"], QgsEditorWidgetSetup("ValueMap", {"map": kinds}))
    layer.setDefaultValueDefinition(at["site_id"], QgsDefaultValue(_FREE_ID))
    layer.setFieldConstraint(at["site_id"], QgsFieldConstraints.Constraint.ConstraintUnique)
    for name in ("site_id", "kind"):
        layer.setFieldConstraint(at[name], QgsFieldConstraints.Constraint.ConstraintNotNull)
    for name in at.keys() & _FLAGS:
        layer.setEditorWidgetSetup(at[name], QgsEditorWidgetSetup("CheckBox", {"CheckedState": 1, "UncheckedState": 0}))
    for name in at.keys() & _LIKE_ITS_KIND:
        layer.setDefaultValueDefinition(at[name], QgsDefaultValue(_typical(layer, at["kind"], at[name]), True))
    if "assumed" in at:
        layer.setDefaultValueDefinition(at["assumed"], QgsDefaultValue("1"))
    _arrange(layer, at)


def _typical(layer: Any, kind: int, field: int) -> str:
    """An expression that fills a new site's blank with the median of its kind, once that is chosen."""
    values: dict[str, list[float]] = {}
    for feature in layer.getFeatures():
        if feature[kind] in KINDS and isinstance(feature[field], (int, float)):
            values.setdefault(feature[kind], []).append(feature[field])
    cases = "".join(f"""WHEN "kind" = '{key}' THEN {median(own):.15g} """ for key, own in values.items())
    return f"""coalesce("{layer.fields()[field].name()}", CASE WHEN $id > 0 THEN NULL {cases}END)"""


def _arrange(layer: Any, at: dict[str, int]) -> None:
    config, left = layer.editFormConfig(), {name: at[name] for name in at if name not in ("fid", "ogc_fid")}
    config.setLayout(QgsEditFormConfig.EditorLayout.TabLayout)
    config.clearTabs()
    for title, labels in _TABS.items():
        tab = QgsAttributeEditorContainer(title, config.invisibleRootContainer())
        tab.setIsGroupBox(False)
        names = [name for name in labels if name in left]
        for name in names if title == "Site" else [*names, *(name for name in left if name not in names)]:
            index = left.pop(name)
            layer.setFieldAlias(index, labels.get(name, ""))
            tab.addChildElement(QgsAttributeEditorField(layer.fields()[index].name(), index, tab))
        if tab.children():
            config.addTab(tab)
    layer.setEditFormConfig(config)
