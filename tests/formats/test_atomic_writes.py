import errno
import os

import pytest

from shiftloom import InputError
from shiftloom.formats.text.atomic import require_writable, write_atomically


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_atomically(path := tmp_path / "plan.csv", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match=r"plan\.csv: cannot be written: No space"):
        write_atomically(path, "new")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.skipif(os.name != "posix", reason="needs links, pipes and permissions")
def test_links_and_permissions_are_kept_and_special_files_are_left_alone(tmp_path):
    real, link, pipe = tmp_path / "real", tmp_path / "link", tmp_path / "pipe"
    real.touch(0o600)
    link.symlink_to(real)
    write_atomically(link, "é")
    assert link.is_symlink()
    assert (real.read_bytes(), real.stat().st_mode & 0o777) == ("é".encode(), 0o600)
    with pytest.raises(InputError, match="is an input"):
        require_writable(link, [real])
    os.mkfifo(pipe)
    with pytest.raises(InputError, match="not an ordinary file"):
        write_atomically(pipe, "")


@pytest.mark.parametrize(
    ("name", "cause"),
    [(".", "is a folder"), ("a/b", "folder does not exist"), ("x" * 300, "cannot")],
)
def test_a_path_that_cannot_be_written_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        require_writable(tmp_path / name)
    require_writable(tmp_path / "fine")
    assert not list(tmp_path.iterdir())
