"""Fetches what the recipe or a tool needs, and lays it out under DATA.

A folder that is there already is skipped: remove it to fetch it again. tools/data/sources.toml has
each source's repository, commit and licence.
"""

import argparse
import shutil
import sys
from pathlib import Path

from sylspot._errors import SylspotError
from tools.common.running import run_tool
from tools.data.layout import is_laid_out, lay_out_source, lay_out_voices
from tools.data.manifest import VOICES, Download, Manifest, read_manifest
from tools.data.repositories import find_mirror
from tools.data.voices import VOICE_SOURCES


def _parse(manifest: Manifest, arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m tools.data.fetch", description=__doc__)
    parser.add_argument(
        "names",
        nargs="+",
        metavar="NAME",
        help=f"a source's path, {VOICES}, or a group: {', '.join(manifest.groups)}",
    )
    parser.add_argument("--data", type=Path, required=True, help="a folder outside the checkout")
    parser.add_argument(
        "--mirrors",
        type=Path,
        metavar="DIR",
        help="read git repositories in DIR, and never the network. "
        "Each is OWNER/NAME, OWNER/NAME.git or OWNER+NAME/repo",
    )
    parser.add_argument(
        "--list",
        action="store_true",
        help="only print each repository that is still needed, with its commit. "
        "With --mirrors, those that are not there either",
    )
    options = parser.parse_args(arguments)
    if options.mirrors and not options.mirrors.is_dir():
        parser.error(f"--mirrors: {options.mirrors} is not a folder")
    return options


def _print_missing(manifest: Manifest, paths: list[str], data: Path, mirrors: Path | None) -> None:
    if VOICES in paths:
        paths = [*paths, *(path for path in VOICE_SOURCES if not is_laid_out(data / path))]
    for path in dict.fromkeys(paths):
        source = manifest.sources.get(path)
        if source and not (mirrors and find_mirror(mirrors, source.repository)):
            print(source.repository, source.commit)


def _check_download(download: Download, data: Path) -> None:
    folder = data / download.path
    if absent := [name for name in download.files if not (folder / name).is_file()]:
        print(
            f"{download.path}: get it by hand. Its makers publish it under {download.licence} at",
            download.url,
            f"Put these files of it, and no others, in {folder}:",
            *absent,
            sep="\n  ",
            file=sys.stderr,
        )


def _lay_out(manifest: Manifest, path: str, data: Path, mirrors: Path | None) -> str:
    """Returns a line on what was done."""
    if path == VOICES:
        return f"{lay_out_voices(manifest, data, mirrors)} clips"
    source = manifest.sources[path]
    files, skipped = lay_out_source(source, data, mirrors)
    large = f", and {skipped} of 4 MiB or more skipped" if skipped else ""
    return f"{files} files{large}. Licence: {source.licence}"


def fetch(manifest: Manifest, arguments: list[str] | None = None) -> None:
    options = _parse(manifest, arguments)
    data, mirrors, paths = options.data, options.mirrors, manifest.paths(options.names)
    downloads = [manifest.downloads[path] for path in paths if path in manifest.downloads]
    wanted = [path for path in paths if path not in manifest.downloads]
    missing = [path for path in wanted if not is_laid_out(data / path)]
    failed = []
    if options.list:
        _print_missing(manifest, missing, data, mirrors)
    else:
        if missing and not shutil.which("git"):
            raise SylspotError("this needs git. Install it.")
        for path in missing:
            try:
                print(f"{path}: {_lay_out(manifest, path, data, mirrors)}", flush=True)
            except (SylspotError, OSError) as error:  # one source's trouble need not stop the rest
                print(f"{path}: {error}", file=sys.stderr)
                failed.append(path)
        print(f"{len(missing) - len(failed)} laid out, {len(wanted) - len(missing)} there already.")
    for download in downloads:
        _check_download(download, data)
    if failed:
        raise SylspotError(f"not laid out: {', '.join(failed)}. The same command tries them again.")


def main() -> None:
    try:
        fetch(read_manifest())
    except KeyboardInterrupt:
        sys.exit("fetch: stopped. The same command goes on from here.")


if __name__ == "__main__":
    run_tool(main)
