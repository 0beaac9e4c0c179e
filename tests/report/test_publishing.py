import pytest

from testbed.errors import InputError
from testbed.report.publishing import publish, report_path


def writer(text):
    return lambda path: [file.write_text(text) for file in (path, path.with_name("ranking.svg"))]


def test_out_is_a_file_or_a_folder(tmp_path):
    assert report_path(tmp_path / "new") == tmp_path / "new" / "report.html"
    assert report_path(tmp_path / "mine.HTML") == tmp_path / "mine.HTML"


def test_replaces_an_earlier_report_but_not_an_edited_figure(tmp_path):
    path = tmp_path / "new" / "report.html"
    publish(path, writer("first"))
    publish(path, writer("second"))
    figure = path.with_name("ranking.svg")
    figure.write_text("edited")
    with pytest.raises(InputError, match=r"ranking\.svg: exists"):
        publish(path, writer("third"))
    assert (path.read_text(), figure.read_text()) == ("second", "edited")


def test_refuses_another_file_before_any_work(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match=r"notes\.txt: exists"):
        report_path(tmp_path / "notes.txt")
