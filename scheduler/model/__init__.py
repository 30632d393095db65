"""The shared vocabulary: frozen objects, validated when built.

Time is an integer count of milliseconds from the horizon's start and intervals are half-open.
Power is kW, energy kWh, and prices are per kWh.
"""

from scheduler.model.clock import DAY, HOUR, MINUTE, SECOND, TIME_UNITS, Clock
from scheduler.model.errors import InputError
from scheduler.model.intervals import Interval, complement, merged
from scheduler.model.job import Job
from scheduler.model.limits import MAX_HORIZON, MAX_JOBS, MAX_MAGNITUDE, MAX_PERIODS
from scheduler.model.machine import Machine
from scheduler.model.problem import Problem
from scheduler.model.result import Result, Status, relative_gap
from scheduler.model.series import StepSeries
from scheduler.model.tariff import DemandCharge, EnergyTier, Tariff
from scheduler.model.timetable import Operation, Timetable

__all__ = [
    "DAY",
    "HOUR",
    "MAX_HORIZON",
    "MAX_JOBS",
    "MAX_MAGNITUDE",
    "MAX_PERIODS",
    "MINUTE",
    "SECOND",
    "TIME_UNITS",
    "Clock",
    "DemandCharge",
    "EnergyTier",
    "InputError",
    "Interval",
    "Job",
    "Machine",
    "Operation",
    "Problem",
    "Result",
    "Status",
    "StepSeries",
    "Tariff",
    "Timetable",
    "complement",
    "merged",
    "relative_gap",
]
