import sys
from argparse import Namespace

import pytest

from host_tools.bench import peer
from host_tools.bench.accuracy import calibration
from host_tools.bench.common import AbsentError, CpuTimer, Run, data_path, run_process
from host_tools.bench.texts import load_text
from host_tools.errors import HanboardError


def test_the_flag_names_the_data_before_the_environment_does(tmp_path, monkeypatch):
    monkeypatch.setenv("HANBOARD_DATA", str(tmp_path / "nowhere"))
    assert data_path(Namespace(data=tmp_path)) == tmp_path
    with pytest.raises(AbsentError, match="nowhere"):
        data_path(Namespace(data=None))


def test_a_process_is_measured_apart_from_its_parent():
    ballast = b"x" * 120_000_000
    with CpuTimer() as timer:
        done = run_process([sys.executable, "-S", "-c", "print(len(b'x' * 40_000_000))"])
    assert done.output == "40000000\n"
    assert 40 < done.peak_megabytes < len(ballast) / 1e6
    assert 0 < done.seconds <= timer.seconds + 0.03  # the children's clock ticks in hundredths


def test_a_process_that_fails_gives_its_last_words():
    with pytest.raises(HanboardError, match="no such page"):
        run_process([sys.executable, "-S", "-c", "raise SystemExit('no such page')"])


def test_development_and_final_text_share_nothing(tmp_path):
    for kind, names in {"novels": ["1_a", "9_b", "10_c"], "mixed": [f"0{n}0" for n in range(1, 8)]}.items():
        (tmp_path / "text" / kind).mkdir(parents=True)
        for name in names:
            header = "잡지명\t동광\n\n" * (kind == "mixed")
            (tmp_path / "text" / kind / f"{name}.txt").write_text(
                f"{header}{name[:2]}û글\n", encoding="utf-8"
            )
    args = Namespace(data=tmp_path)
    assert load_text(args, "novels", final=False).split() == ["1글", "9글"]
    assert load_text(args, "novels", final=True).split() == ["10글"]
    assert load_text(args, "mixed", final=True).split() == ["06글", "07글"]
    with pytest.raises(AbsentError, match="no law text"):
        load_text(args, "law", final=False)


def test_the_peer_gets_its_best_setting_over_all_pages(monkeypatch):
    errors = {3: [0.10, 0.30], 4: [0.11, 0.10], 6: [0.90, 0.00]}
    calls = []

    def read(page, setting):
        calls.append((page, setting.psm))
        return Run(str(errors[setting.psm][page]), 0, 0)

    monkeypatch.setattr(peer, "tesseract", read)
    monkeypatch.setattr(peer, "_languages", lambda: {"kor"})
    best, texts = peer.at_its_best(
        [0, 1], peer.settings("kor", 3, 4, 6), lambda texts: sum(map(float, texts))
    )
    assert (str(best), texts) == ("-l kor --psm 4", ["0.11", "0.1"])
    assert (1, 6) not in calls
    with pytest.raises(AbsentError, match="tesseract-ocr-chi-tra"):
        peer.at_its_best([0], peer.settings("kor+chi_tra", 3), len)


def test_calibration_sets_claims_beside_results():
    rows = calibration([(400, False), (200, True), (1000, True), (990, True)])
    assert rows == [("0 to 499", "2", "30.0%", "50.0%"), ("990 to 1000", "2", "99.5%", "100.0%")]
