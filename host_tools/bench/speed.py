"""CPU time and peak memory of whole processes on one thread, as ratios to Tesseract in the same run.

The pages are those of `bench accuracy`: real sets, then the rendered, worn A4 pages. Each engine reads all of
a case's files in one process, and its character F1 is shown too, so that speed cannot come from reading less.
A machine's speed drifts, so hanboard runs before and after Tesseract, and the mean counts.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from host_tools.bench.common import (
    AbsentError,
    Run,
    add_comparison_arguments,
    data_path,
    labelled_pictures,
    run_process,
)
from host_tools.flags import positive
from host_tools.terminal import Progress, print_table

if TYPE_CHECKING:
    from host_tools.bench.peer import Setting

EXAMPLE = """
hanboard bench speed
hanboard bench speed --case cold --family nanum
"""

CASES = {
    "office": "8 times less CPU",
    "photos": "",
    "newspaper": "under 30 s",
    "pages": "5 times less CPU",
    "cold": "1.5 times less CPU",
    "spread": "under 400 MB",
    "many": "flat memory",
}
"""The target of each case."""

_COLD_RUNS = 3
_REPEATS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_comparison_arguments(parser, CASES)
    parser.add_argument(
        "--pages",
        type=positive,
        default=10,
        metavar="N",
        help=f"how many rendered pages; `many` reads them {_REPEATS} times over; default: %(default)s",
    )
    parser.add_argument(
        "--format",
        choices=("png", "jpg", "tif"),
        default="png",
        help="the pages' files; default: %(default)s",
    )


def run(args: argparse.Namespace) -> int:
    from host_tools.bench import pages, peer

    names = [
        name for name in CASES if name in (args.case or CASES) or (name == "pages" and "many" in args.case)
    ]
    with tempfile.TemporaryDirectory() as scratch, Progress("cases") as progress:
        race, rows, skipped = _Race(args, Path(scratch)), [], []
        for done, name in enumerate(names, start=1):
            try:
                rows += race.run(name)
            except AbsentError as error:
                skipped.append(f"{name} skipped: {error}")
            progress(done, len(names))
    if rows:
        print(pages.provenance(args))
        print_table(("case", "input", "engine", "CPU s", "peak MB", "F1", "target", "result"), rows)
    for line in skipped:
        print(line)
    if race.absent:
        print(f"{peer.name()} was not run: {race.absent}")
    return 0


class _Race:
    def __init__(self, args: argparse.Namespace, folder: Path) -> None:
        self.args, self.folder = args, folder
        self.absent = ""
        """Why Tesseract could not run."""

        self._files: dict[str, list[Path]] = {}
        self._ours: dict[str, Run] = {}

    def run(self, name: str) -> list[tuple[str, ...]]:
        """A row for hanboard, and one for Tesseract where it ran."""
        from host_tools.bench import peer
        from host_tools.bench.score import overlap

        files, what = self._input(name)
        command = [sys.executable, "-m", "host_tools", "read", "--jobs", "1", *map(str, files)]
        if self.args.dict:
            command += ["--dict", str(self.args.dict)]
        setting = peer.Setting("kor_vert+chi_tra_vert" if name == "newspaper" else "kor", 3)
        listing = self.folder / "listing.txt"
        listing.write_text("".join(f"{file}\n" for file in files), encoding="utf-8")
        own, peers = [run_process(command)], []
        if name != "many" and self._has_peer(setting):
            for _ in range(_COLD_RUNS if name == "cold" else 1):
                peers.append(peer.tesseract(listing, setting))
                own.append(run_process(command))
        ours = self._ours[name] = _mean(own)
        texts = [file.with_suffix(".txt") for file in files]
        truth = "".join(text.read_text(encoding="utf-8") for text in texts if text.exists())

        def figures(done: Run) -> tuple[str, ...]:
            f1 = f"{overlap([truth], [done.output]).f1:.1%}" if truth else ""
            return f"{done.seconds:.2f}", f"{done.peak_megabytes:.0f}", f1

        row = (name, what, "hanboard", *figures(ours), CASES[name])
        if name == "many":
            growth = ours.peak_megabytes / self._ours["pages"].peak_megabytes
            return [(*row, f"{growth:.2f} times the memory of {self.args.pages}")]
        if not peers:
            return [row]
        theirs = _mean(peers)
        ratio, memory = theirs.seconds / ours.seconds, ours.peak_megabytes / theirs.peak_megabytes
        speed = f"{ratio:.1f} times less" if ratio >= 1 else f"{1 / ratio:.1f} times more"
        return [
            (*row, f"{speed} CPU, {memory:.2f} times the memory"),
            ("", "", f"{peer.name()} {setting}", *figures(theirs)),
        ]

    def _has_peer(self, setting: Setting) -> bool:
        from host_tools.bench import peer

        if self.args.no_peer:
            return False
        try:
            peer.require([setting])
        except AbsentError as error:
            self.absent = str(error)
            return False
        return True

    def _input(self, name: str) -> tuple[list[Path], str]:
        """A case's files, and what they are."""
        if name in ("office", "photos"):
            files = list(labelled_pictures(self.args, name))
            return files, f"{len(files)} real pictures"
        if name == "newspaper":
            return [data_path(self.args, "newspapers", "pages", "6.jpg")], "a real page of 1949"
        if name == "spread":
            return self._render("spread"), "rendered A3, 600 dpi"
        files = self._render("worn")
        files = files[:1] if name == "cold" else self._repeated(files) if name == "many" else files
        return files, f"{len(files)} rendered A4, 300 dpi"

    def _render(self, recipe: str) -> list[Path]:
        from host_tools.bench import pages

        if recipe not in self._files:
            a4_pages = 1 if set(self.args.case or CASES) <= {"cold", "spread"} else self.args.pages
            files = self._files[recipe] = []
            for _, sheet in pages.render(self.args, recipe, a4_pages if recipe == "worn" else 1):
                files.append(self.folder / f"{recipe}-{len(files)}.{self.args.format}")
                sheet.save(files[-1])
        return self._files[recipe]

    def _repeated(self, files: list[Path]) -> list[Path]:
        copies = []
        for number, file in enumerate(files * _REPEATS):
            copies.append(file.with_stem(f"many-{number}"))
            for suffix in (file.suffix, ".txt"):
                copies[-1].with_suffix(suffix).hardlink_to(file.with_suffix(suffix))
        return copies


def _mean(runs: list[Run]) -> Run:
    """Their mean time, with the memory and the text of the one that took most memory."""
    largest = max(runs, key=lambda done: done.peak_megabytes)
    return replace(largest, seconds=sum(done.seconds for done in runs) / len(runs))
