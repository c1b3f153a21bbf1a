import os
import unicodedata
from pathlib import Path

import pytest

from host_tools.errors import InputError
from host_tools.files import atomic_write, list_folder, locate, read_bytes, read_text

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp949"]


def nfd(text):
    return unicodedata.normalize("NFD", text)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("text", ["똠방각하 文字\nABC 123\n", "가나다라마바사", "한글 읽기", "labels\n"])
def test_text_is_read_in_any_encoding(tmp_path, text, end, encoding):
    (tmp_path / "t").write_bytes(text.replace("\n", end).encode(encoding))
    assert read_text(tmp_path / "t") == text


def test_decomposed_text_is_composed(tmp_path):
    (tmp_path / "t").write_bytes(nfd("한글").encode())
    assert read_text(tmp_path / "t") == "한글"


def test_an_image_is_not_text():
    with pytest.raises(InputError, match="not text"):
        read_text(Path(__file__).parents[2] / "host_tools" / "data" / "sample.png")


def test_a_file_past_its_limit_is_refused(tmp_path):
    (tmp_path / "t").write_bytes(bytes((1 << 20) + 1))
    with pytest.raises(InputError, match="limit of 1 MiB"):
        read_bytes(tmp_path / "t", 1 << 20)


def test_each_part_of_a_path_may_be_in_either_form(tmp_path):
    (tmp_path / nfd("옛 문서")).mkdir()
    (tmp_path / nfd("옛 문서") / "첫 장").write_bytes(b"found")
    assert locate(tmp_path / "옛 문서" / nfd("첫 장")).read_bytes() == b"found"


def test_a_folder_is_listed_as_people_count(tmp_path):
    wanted = ["p1.PNG", "p2.tif", "p10.jpg", "sub/a.pdf"]
    (tmp_path / "sub").mkdir()
    for name in [*reversed(wanted), "._p1.png", "Thumbs.db", "notes.txt"]:
        (tmp_path / name).touch()
    (tmp_path / "sub" / "loop").symlink_to(tmp_path)
    assert list_folder(str(tmp_path)) == [str(tmp_path / name) for name in wanted]


def test_an_interrupted_write_leaves_the_older_file_and_nothing_else(tmp_path):
    def write():
        with atomic_write(tmp_path / "out") as file:
            file.write(b"half")
            file.flush()
            raise KeyboardInterrupt

    (tmp_path / "out").write_bytes(b"older")
    with pytest.raises(KeyboardInterrupt):
        write()
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("out", b"older")]


def test_a_write_keeps_links_and_permissions(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    with atomic_write(tmp_path / "link") as file:
        file.write(b"new")
    assert (tmp_path / "real").read_bytes() == b"new"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600


def test_a_pipe_is_written_into_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    listener = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    with atomic_write(tmp_path / "pipe") as file:
        file.write(b"new")
    assert os.read(listener, 10) == b"new"
    os.close(listener)


def test_a_missing_folder_is_blamed_on_the_output(tmp_path):
    with (
        pytest.raises(InputError, match="out: cannot be written: no such"),
        atomic_write(tmp_path / "no/out"),
    ):
        pass


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="this system has no /dev/fd")  # noqa: PTH112
def test_a_stream_that_is_redirected_to_a_file_keeps_what_the_file_had(tmp_path):
    log = tmp_path / "log"
    log.write_bytes(b"older ")
    with log.open("ab") as stream, atomic_write(f"/dev/fd/{stream.fileno()}") as file:
        file.write(b"newer")
    assert log.read_bytes() == b"older newer"
