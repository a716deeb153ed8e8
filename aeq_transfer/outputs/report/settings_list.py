"""Every setting of a run, with its meaning, for the end of the report."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from aeq_transfer.inputs.setting_values import table_of
from aeq_transfer.settings import Settings
from aeq_transfer.settings.base import Table


@dataclass(frozen=True)
class Setting:
    key: str
    value: str
    meaning: str
    is_default: bool


def settings_list(settings: Mapping[str, Any]) -> dict[str, list[Setting]]:
    """By table of `transfer.toml`. A setting that this version does not know is listed without a meaning."""
    defaults = Settings().model_dump(mode="json")
    return {
        table: list(_rows(values, defaults.get(table, {}), _inner_model(Settings, table)))
        for table, values in settings.items()
        if isinstance(values, Mapping) and values
    }


def _rows(
    values: Mapping[str, Any], defaults: Mapping[str, Any], model: type[Table] | None, prefix: str = ""
) -> Iterator[Setting]:
    for key, value in values.items():
        meaning = model.meanings().get(key, "").replace("`", "") if model else ""
        if isinstance(value, Mapping) and any(isinstance(item, Mapping) for item in value.values()):
            yield from (Setting(f"{prefix}{key}.{name}", _text(item), "", False) for name, item in value.items())
        elif (
            isinstance(value, Mapping) and (inner := _inner_model(model, key)) and set(value) & set(inner.model_fields)
        ):
            yield from _rows(value, defaults.get(key) or {}, inner, f"{prefix}{key}.")
        else:
            yield Setting(prefix + key, _text(value), meaning, key in defaults and defaults[key] == value)


def _inner_model(model: type[Table] | None, key: str) -> type[Table] | None:
    return table_of(model.model_fields[key].annotation) if model and key in model.model_fields else None


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_text(item)}" for key, item in value.items() if item is not None) or "not set"
    if isinstance(value, list):
        return ", ".join(map(_text, value)) or "not set"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.12g}"
    return "not set" if value is None else str(value)
