"""A QGIS plugin that calls the command line.

`aeq-transfer qgis-plugin` copies this folder into QGIS, whose own Python runs it. So it imports only QGIS and the
standard library, keeps to Python 3.7, and spells enums with their scope, as both Qt 5 and Qt 6 accept.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
