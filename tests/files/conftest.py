import pytest

from vorocore.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in an empty folder, expect a status, and give all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        with pytest.raises(SystemExit) as end:
            main(line.split() if isinstance(line, str) else [str(word) for word in line])
        out, err = capsys.readouterr()
        assert end.value.code == status, err
        return out + err

    return run
