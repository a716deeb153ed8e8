"""What the name of a matrix or core says of its trips: their mode, purpose, year and time of day."""

import re
from dataclasses import dataclass

LORRY = "lorry"

_MODES = {
    LORRY: "truck trucks trk lorry lorries freight hgv ogv lgv heavy commercial goods cv lkw",
    "park_ride": "pnr pr parkride",
    "bike_ride": "bnr bikeride",
    "kiss_ride": "knr kissride dropoff",
    "transit": "transit pt trn bus rail metro tram lrt brt ferry public oev",
    "bike": "bike bikes bicycle cycle cycling",
    "walk": "walk walking foot pedestrian",
    "car": "car cars auto autos sov hov da sr drive driver drivers carpool veh vehicle vehicles highway hwy pkw pcu "
    "motorcycle motorcycles taxi",
}
"""The first that fits: `walk_transit` is transit, and `heavy_vehicles` are lorries."""
_HOURS = {
    "ea early": (3, 6),
    "am morning": (6, 10),
    "md midday ip interpeak op offpeak": (10, 15),
    "pm afternoon": (15, 19),
    "evening": (16, 20),
    "ev": (19, 23),
    "nt ni night": (23, 29),
    "daily day weekday allday 24h": (0, 24),
}
_PURPOSES = "hbw hbo hbs hbsch hbshop nhb work commute commuting business school education shopping leisure other"
_UNITS = {"persons": "person persons people passenger passengers", "vehicles": "veh vehicle vehicles pcu"}
_TRIPS = "demand trip trips od"
_FILLER = "matrix matrices mat mtx table omx aem csv xlsx peak period person persons alone"
_SKIM = re.compile(r"skims?|\w*times?|dist|distances?|costs?|delays?|transfers?|fares?|tolls?|ivt|length|impedance")
_SPAN = re.compile(r"(?<!\d)([01]?\d|2[0-4]):?([03]0)?h?(?:to|[-_])([01]?\d|2[0-4]):?([03]0)?(?![\da-gi-z])")


def words_of(name: str) -> list[str]:
    """`HOV2_amPeak` is hov, 2, am and peak."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]{2})|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name).lower()
    spaced = re.sub(
        r"(park|bike|kiss)[\W_]*(?:and|n)?[\W_]*ride", r"\1ride", re.sub(r"\b([pbk])[+&]r\b", r"\1nr", spaced)
    )
    return re.findall(r"24h|[^\W\d_]+|\d+", re.sub(r"(off|inter|drop|all)[\W_](peak|off|day)", r"\1\2", spaced))


@dataclass(frozen=True)
class Label:
    mode: str | None
    hours: tuple[float, float] | None
    """From midnight."""
    year: int | None
    persons: int | None
    """In each car, for names such as `sov` and `hov3`."""
    unit: str | None
    """`persons` or `vehicles`, if it says."""
    says_trips: bool
    says_skim: bool
    says_total: bool
    part: tuple[str, ...]
    """The words that tell one part of the demand from another, such as `hbw` and `hov`."""
    stem: tuple[str, ...]
    """The others, which tell one version of the demand from another, such as `2040` and `ipf`."""


def label_of(name: str) -> Label:
    hours = None
    if (
        (span := _SPAN.search(name.lower()))
        and int(span[1]) < int(span[3])
        and not re.search(r"\d[-_]$", name[: span.start()])
    ):
        hours = int(span[1]) + int(span[2] or 0) / 60, int(span[3]) + int(span[4] or 0) / 60
        name = f"{name[: span.start()]} {name[span.end() :]}"
    words = words_of(name)

    def says(listing: str) -> bool:
        return not set(listing.split()).isdisjoint(words)

    mode = next((mode for mode, listing in _MODES.items() if says(listing)), None)
    if mode == "transit" and says("drive auto car"):
        mode = "park_ride"
    shared = re.search(r"\b(?:hov|sr)\b(?: ([2-9])\b)?", " ".join(words))
    parting = " ".join([*_MODES.values(), _PURPOSES]).split()
    part = [word for word in words if word in parting or (shared and word == shared[1])]
    plain = " ".join([*_HOURS, _TRIPS, _FILLER, *part]).split()
    return Label(
        mode=mode,
        hours=hours or next((hours for listing, hours in _HOURS.items() if says(listing)), None),
        year=next((int(word) for word in words if re.fullmatch(r"(19|20)\d\d", word)), None),
        persons=int(shared[1] or 2) if shared else 1 if says("sov da alone") else None,
        unit=next((unit for unit, listing in _UNITS.items() if says(listing)), None),
        says_trips=says(_TRIPS),
        says_skim=any(_SKIM.fullmatch(word) for word in words) and (says("skim skims") or not says("demand trips")),
        says_total=says("total totals tot all sum"),
        part=tuple(part),
        stem=tuple(word for word in words if word not in plain),
    )
