import pytest

from gpuext._cli.main import main


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys):
    """Runs a command line in this process, on `cpu` unless it says, and gives its standard error."""

    def call(line, status=0):
        assert main([*line.split(), *([] if "--backend" in line else ["--backend", "cpu"])]) == status, (
            capsys.readouterr()
        )
        return capsys.readouterr().err

    return call
