"""A run as HTML: one page for a committee that works offline, and a short summary for notebooks."""

from pathlib import Path

from aeq_transfer import progress
from aeq_transfer.errors import InputError
from aeq_transfer.files import write_text
from aeq_transfer.outputs.report.page import report_html, summary_html
from aeq_transfer.schema.run import Run

__all__ = ["summary_html", "write_report"]


@progress.step("Writing the report")
def write_report(run: Run, path: Path | str) -> None:
    # The ending also keeps a slip of the keyboard from replacing one of the study's own files.
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report cannot be named {path}. Give a name that ends in .html.")
    write_text(path, report_html(run))
