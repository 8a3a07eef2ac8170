"""The audits of the bundled papers, as files."""

from dataclasses import replace

from derive.papers import paper_file
from derive.verification.claims.audit import audit
from derive.verification.claims.file import read_claims
from derive.verification.reports.formats import latex_report, markdown_report
from derive.verification.verdict import Verdict


def paper_audit(name: str) -> tuple[list[Verdict], dict[str, str]]:
    """The verdicts, and the text of each report by its file name. The same on every run."""
    found = audit(replace(read_claims(paper_file(name, "claims.yaml")), name=name))
    files = {f"{name}_audit.md": markdown_report([found]), f"{name}_audit.tex": latex_report([found])}
    return found.verdicts, files
