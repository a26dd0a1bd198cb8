import pytest
from support import run


@pytest.mark.slow
def test_stats_does_not_suggest_the_report_that_it_wrote(tmp_path):
    job = "stats", "--areas", "provinces", "--region", "Qom", "--resolution", 0.1, "--layers", "ghi,slope"
    assert "For all, add" in run(*job).stdout
    assert "For all, add" not in run(*job, "--report", tmp_path / "stats.html").stdout
