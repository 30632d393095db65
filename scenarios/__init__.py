"""Turns files into problems and back."""

from scenarios.bundled import demo_scenario, write_starter
from scenarios.documents import write_document as write_scenario
from scenarios.generator import generate
from scenarios.plans.reader import read_plan
from scenarios.plans.writer import plan_frame, write_plan
from scenarios.scenario import ScenarioFile, read_scenario
from scenarios.summary import PriceSummary, describe_prices
from scenarios.tables.writer import check_table_path, write_table
from scenarios.values.times import parse_duration, parse_time

__all__ = [
    "PriceSummary",
    "ScenarioFile",
    "check_table_path",
    "demo_scenario",
    "describe_prices",
    "generate",
    "parse_duration",
    "parse_time",
    "plan_frame",
    "read_plan",
    "read_scenario",
    "write_plan",
    "write_scenario",
    "write_starter",
    "write_table",
]
