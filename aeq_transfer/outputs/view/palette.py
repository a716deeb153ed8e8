"""One look for reports and plots, which the QGIS styles repeat.

The named hues are Okabe and Ito's, which colour-blind readers can tell apart. Kinds of site also differ in shape, and
better and worse in darkness, so that a page printed in grey still reads.
"""

BLUE = "#0072b2"
ORANGE = "#e69f00"
PINK = "#cc79a7"
GREEN = "#009e73"
VERMILION = "#d55e00"
SKY = "#56b4e9"

INK = "#1f2933"
MUTED = "#5f6b76"
TRANSIT = "#98a2ad"
STREET = "#d3d8dd"

# Not green: on thin lines, readers with deuteranopia see it and vermilion as two dull shades of the same darkness.
BETTER = "#5e3c99"
WORSE = VERMILION
SERIES = (BLUE, ORANGE, GREEN, VERMILION, PINK, SKY)

KIND_COLOURS = {"park_ride": BLUE, "bike_ride": ORANGE, "kiss_ride": PINK}
KIND_SHAPES = {"park_ride": "square", "bike_ride": "circle", "kiss_ride": "triangle"}

ZONE_TINTS = {"Large gain": "#c3bbe2", "Small gain": "#e7e4f5", "Small loss": "#fbe9dc", "Large loss": "#f1c4a1"}
"""Tints of `BETTER` and `WORSE`, pale enough to lie under the streets."""

OPPORTUNITY_TINTS = {
    "Over 80% of the best": "#3f007d",
    "50 to 80%": "#807dba",
    "20 to 50%": "#bcbddc",
    "Under 20%": "#e7e4f5",
    "Building barred": "#f1c4a1",
}

LARGE_BENEFIT = 0.33
"""Share of the largest gain or loss of any zone above which a zone's counts as large."""

NOTICEABLE = 0.05
"""Share of the largest change in any link or zone below which a map shows no change."""
