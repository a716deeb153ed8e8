import pytest

from aeq_transfer.files import scratch_folder


def test_a_scratch_folder_is_as_open_as_any_other_and_goes_even_after_a_failure(tmp_path):
    (tmp_path / "ordinary").mkdir()
    with pytest.raises(KeyboardInterrupt), scratch_folder(tmp_path) as folder:
        assert folder.stat().st_mode == (tmp_path / "ordinary").stat().st_mode
        (folder / "part").touch()
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [tmp_path / "ordinary"]
