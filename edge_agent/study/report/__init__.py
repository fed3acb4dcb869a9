"""One self-contained HTML page on a build or a backtest, for an engineer to hand on."""

from edge_agent.study.report.backtest import write_backtest_report
from edge_agent.study.report.build import write_build_report

__all__ = ["write_backtest_report", "write_build_report"]
