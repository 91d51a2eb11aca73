from sim.cli.options import RunFolder


def report(run: RunFolder) -> None:
    """Write a run's report.html again. It runs none of the code in the folder."""
    from sim.report.page import write_report

    print(f"Report: {write_report(run)}")
