"""A batch with --output: searches the files that its state lacks, then writes from the state."""

import hashlib
import os
from contextlib import closing
from dataclasses import replace
from itertools import chain
from pathlib import Path

from sylspot._archive.batch import Batch
from sylspot._archive.hit_formats import Format
from sylspot._archive.output import Output, absolute
from sylspot._archive.state import State, open_state
from sylspot._errors import SylspotError
from sylspot._terminal import printable, say


def _stamp(file: str) -> str | None:
    """The time of change also tells of a file replaced by one of the same size and date."""
    try:
        status = Path(file).stat()
    except OSError:
        return None
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _join_or_start(state: State, settings: bytes, files: list[str], output: Output) -> None:
    """Refuses the state of another batch, unless that finished and its output was removed."""
    if state.settings is None:
        state.start(settings)
        return
    strays = sorted(set(state.paths()).difference(map(absolute, files)))
    if state.settings != settings:
        difference = "other keywords, options, model or version of sylspot"
    elif left_out := next(filter(os.path.exists, strays), None):
        difference = f"other files, such as {printable(left_out)}"
    else:
        if strays:
            say(f"{len(strays):,} of the batch's files are gone, and their hits are left out.")
        return
    if not any(state.paths()) or (state.has_finished() and not output.path.exists()):
        state.start(settings)
        return
    raise SylspotError(
        f"{output.path}: its batch was begun with {difference}. "
        f"Give another --output, or delete the output and {state.path} to start again."
    )


def _search_the_rest(batch: Batch, files: list[str], state: State) -> None:
    rest, stamps, changed, distinct = [], [], 0, dict.fromkeys(files)
    for file in distinct:
        stamp, known = _stamp(file), state.stamp(absolute(file))
        if known is None or known != stamp:
            rest.append(file)
            stamps.append(stamp)
            changed += known is not None
        else:
            batch.report(state.result(absolute(file)))
    if (done := len(distinct) - len(rest)) or changed:
        say(f"resuming: {done:,} of {len(distinct):,} files are done, and {changed:,} changed.")
    with closing(batch.as_finished(rest)) as results:
        for index, result in results:
            # With no stamp, a file that failed is tried again by the next run.
            state.save(absolute(rest[index]), None if result.error else stamps[index], result)
            batch.report(result)


def run_to_output(batch: Batch, files: list[str], form: Format, output: Output) -> None:
    settings = hashlib.sha256(form.name.encode() + batch.task.identity()).digest()
    with open_state(output.state_path) as state:
        _join_or_start(state, settings, files, output)
        for path in map(output.labels_of, files) if output.for_each_recording else [output.path]:
            output.check(path, state)
        _search_the_rest(batch, files, state)
        if form.name == "csv":
            every_hit = (hit for file in files for hit in state.result(absolute(file)).hits)
            form = replace(form, with_channel=any(hit.channel for hit in every_hit))
        results = ((file, state.result(absolute(file)).hits) for file in files)
        if not output.for_each_recording:
            lines = chain.from_iterable(form.lines(file, hits) for file, hits in results)
            output.write(output.path, chain([form.header()], lines), state)
            return
        for file, hits in results:
            if (path := output.labels_of(file)).exists() or hits:
                output.write(path, form.lines(file, hits), state)
