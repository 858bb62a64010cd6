"""`wirebook diff`."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from wirebook.check import Change, diff, load_revision
from wirebook.export import escape_markdown
from wirebook.spec import load

from ._guard import protect
from ._options import EncodingOption, JsonOption, ReferenceOption
from ._output import UsageError, counted, emit_json, safe
from ._parameters import Argument, Exit, Option
from ._specs import existing_spec

_MAX_ITEMS = 8
_TITLES = {
    ("wire", "source"): "Breaks the wire and source",
    ("wire",): "Breaks the wire",
    ("source",): "Breaks source",
    (): "Safe",
}


def command(
    old: Annotated[str, Argument(metavar="OLD", help="A spec file or a format's name.")],
    new: Annotated[
        str | None, Argument(metavar="NEW", help="With --against, OLD as it is now by default.")
    ] = None,
    against: Annotated[
        str | None, Option(metavar="GIT_REF", help="Take OLD from this git revision.")
    ] = None,
    reference: ReferenceOption = None,
    encoding: EncodingOption = None,
    everything: Annotated[bool, Option("--all", help="Do not shorten long lists.")] = False,
    markdown: Annotated[bool, Option("--markdown", help="Print Markdown.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Say what changed between two specs. The exit status is 1 if something breaks."""
    if markdown and as_json:
        raise UsageError("choose one of --json and --markdown")
    if new is None and against is None:
        raise UsageError("name two specs, or one and --against GIT_REF")
    references = [str(existing_spec(name)) for name in reference or ()]
    current = existing_spec(new or old)
    if against is None:
        before = load(existing_spec(old), references=references, encoding=encoding)
    else:
        former = old if new else str(current)
        before = load_revision(former, against, references=references, encoding=encoding)
    after = load(current, references=references, encoding=encoding)
    protect([], [*before.sources, *after.sources])
    changes = diff(before, after)
    if as_json:
        for change in changes:
            severity = "error" if change.breaks else "notice"
            named = {"rule": change.rule, "severity": severity, "text": change.text}
            emit_json({**named, "breaks": change.breaks, "subject": change.subject})
    elif changes:
        print(*map(safe, _report(changes, everything, markdown)), sep="\n")
    raise Exit(int(any(change.breaks for change in changes)))


def _report(changes: Sequence[Change], everything: bool, markdown: bool) -> Iterator[str]:
    for breaks, title in _TITLES.items():
        if alike := [change for change in changes if change.breaks == breaks]:
            yield from (f"### {title}", "") if markdown else (f"{title}:",)
            for change in alike:
                text = change.text if everything else change.summary(_MAX_ITEMS)
                yield f"- {escape_markdown(text)}" if markdown else f"  {text}"
            yield ""
    wire, source = (sum(kind in c.breaks for c in changes) for kind in ("wire", "source"))
    yield f"{counted(len(changes), 'change')}; breaking the wire: {wire}, source: {source}"
