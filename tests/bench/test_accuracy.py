import shutil
from pathlib import Path

import pytest

import host_tools
from host_tools.bench import peer
from host_tools.bench.cases import read_phd08
from host_tools.cli.main import main
from host_tools.errors import InputError

SAMPLE = Path(host_tools.__file__).parent / "data" / "sample.png"


def test_phd08_records_are_read_and_a_cut_one_is_refused(tmp_path):
    path = tmp_path / "ga.txt"
    path.write_text("S_0\n2 3\n101\n010\n\nS_1\n1 2\n11\n\n")
    assert [glyph.tolist() for glyph in read_phd08(path)] == [[[1, 0, 1], [0, 1, 0]], [[1, 1]]]
    path.write_text("S_0\n2 3\n101\n")
    with pytest.raises(InputError, match="record 1"):
        read_phd08(path)


def test_a_run_shows_errors_and_says_what_is_absent(tmp_path, monkeypatch, capsys):
    pytest.importorskip("rapidfuzz", reason="scoring needs the extra `bench`")
    (tmp_path / "exam").mkdir()
    shutil.copy(SAMPLE, tmp_path / "exam" / "p1-left.png")
    truth = SAMPLE.with_suffix(".txt").read_text(encoding="utf-8").replace("양파", "양말")
    (tmp_path / "exam" / "p1-left.model-labelled.txt").write_text(truth, encoding="utf-8")
    monkeypatch.setattr(peer, "_languages", frozenset)
    assert main(["bench", "accuracy", "--case", "crop", "phd08", "--errors", "--data", str(tmp_path)]) == 0
    printed = capsys.readouterr().out
    for expected in ("말→파 1", "not run", "tesseract-ocr-kor", "phd08 skipped", "Calibration"):
        assert expected in printed
