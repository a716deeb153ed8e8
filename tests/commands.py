"""The command line, run in this process."""

import pytest

from aeq_transfer.cli import main


def command(capsys, *arguments, status=0):
    """Gives what was printed, with `.out` and `.err`."""
    capsys.readouterr()
    with pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    printed = capsys.readouterr()
    assert stopped.value.code == status, printed.err
    return printed
