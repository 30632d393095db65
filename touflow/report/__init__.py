"""The HTML report: one page that needs no other file and no network. Each function returns its text."""

from touflow.report.pages import comparison_page, no_plan_page, plan_page, tradeoff_page

__all__ = ["comparison_page", "no_plan_page", "plan_page", "tradeoff_page"]
