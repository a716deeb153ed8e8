import errno
import os
import sys

import pytest

from aeq_transfer.cli.streams import sturdy_streams
from aeq_transfer.files import scratch_folder, write_text


def test_a_scratch_folder_is_as_open_as_any_other_and_goes_even_after_a_failure(tmp_path):
    (tmp_path / "ordinary").mkdir()
    with pytest.raises(KeyboardInterrupt), scratch_folder(tmp_path) as folder:
        assert folder.stat().st_mode == (tmp_path / "ordinary").stat().st_mode
        (folder / "part").touch()
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [tmp_path / "ordinary"]


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot sync a folder")
def test_a_files_folder_is_synced_after_the_rename_and_a_new_folders_parent_too(tmp_path, monkeypatch):
    path, synced = tmp_path / "matrices" / "run.omx", []
    monkeypatch.setattr(os, "fsync", lambda handle: synced.append((os.fstat(handle).st_ino, path.exists())))
    write_text(path, "trips")
    assert synced == [(tmp_path.stat().st_ino, False), (path.stat().st_ino, False), (path.parent.stat().st_ino, True)]


def test_a_pipe_closed_as_on_windows_stops_no_command_but_a_full_disk_is_told(tmp_path, monkeypatch):
    def refuse(_):
        raise OSError(code, os.strerror(code))

    with (tmp_path / "pipe").open("w") as pipe:
        pipe.write = refuse
        monkeypatch.setattr(sys, "stdout", pipe)
        with sturdy_streams():
            code = errno.EINVAL
            print("lost")
            code = errno.ENOSPC
            with pytest.raises(OSError, match="space"):
                print("lost")
