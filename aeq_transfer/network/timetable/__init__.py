"""The transit leg over a timetable: walk, wait for the first of the lines worth taking, ride, change and walk on."""

from aeq_transfer.network.timetable.leg import TimetableLeg, timetable_leg

__all__ = ["TimetableLeg", "timetable_leg"]
