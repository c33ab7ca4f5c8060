"""The design's rule on other inflows, such as last winter's, on the Operation page."""

from dataclasses import replace

from floodcore.analysis.operated import Operated, operate_on
from floodcore.analysis.results import Results
from floodcore.base.messages import Message
from floodcore.base.progress import Progress
from floodcore.presentation.operator import operated_sentences, operated_table
from floodcore.reading.inflows import read_inflows
from floodcore.study.sources import Upload
from floodcore.ui import elements, fields, waiting
from floodcore.ui.workspace import Workspace

_KEY = "other-inflows"


def show(workspace: Workspace, results: Results) -> None:
    def apply(upload: Upload) -> None:
        options = upload.options
        unit = options.default_flow_unit or workspace.study.units.flow
        workspace.drafts[_KEY] = read_inflows(
            [replace(upload, options=replace(options, default_flow_unit=unit))]
        )

    def run(progress: Progress) -> Operated:
        return operate_on(results, inflows, progress=progress, cache=workspace.cache)

    elements.subheader(Message("Try other inflows"))
    explanation = Message(
        "Such as last winter's, or a climate model's years, with the same series as your "
        "inflows. The rule is run on them unchanged, and your study stays as it is."
    )
    fields.table_upload(Message("Other inflows"), apply, explanation, _KEY)
    fields.upload_refusal(_KEY, apply, Message("The file was not read"))
    if not (inflows := workspace.drafts.get(_KEY)):
        return
    if operated := waiting.outcome(workspace, _KEY, (results, inflows), run):
        elements.say(*operated_sentences(operated))
        elements.notices(operated.notices)
        table = operated_table(operated, results.study, workspace.show)
        elements.table_download(
            Message("The operation, CSV"),
            "operation.csv",
            table,
            Message("Flows and storage, a row for each step."),
        )
