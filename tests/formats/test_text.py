"""Every format, saved again in other ways; and the limits and guarantees of reading and writing a file."""

import gzip
import os

import pytest

import lcspkit as lk
from lcspkit.formats import text
from tests.formats.helpers import RULE_SAMPLES, SAMPLES, read_sample, refusal, sample_text

pytestmark = pytest.mark.filterwarnings("error::lcspkit.formats.text.ReadingWarning")
every_format = pytest.mark.parametrize("name", [*SAMPLES, *RULE_SAMPLES])

SAVINGS = {
    "utf-8 with a mark": lambda content: content.encode("utf-8-sig"),
    "utf-16": lambda content: content.encode("utf-16"),
    "utf-16 without a mark": lambda content: content.encode("utf-16-be"),
    "crlf": lambda content: content.replace("\n", "\r\n"),
    "cr": lambda content: content.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "empty lines": lambda content: "\n" + content.replace("\n", "\n\n"),
    "stray spaces": lambda content: content.replace("\n", "  \n "),
    "gzipped under its old name": lambda content: gzip.compress(content.encode()),
}


def summary(instance):
    return instance.source, instance.target, instance.vertices, instance.arcs, instance.rules


@every_format
def test_a_file_saved_again_reads_the_same(name, saved):
    clean = summary(read_sample(name, sample_text(name), saved))
    for how, save in SAVINGS.items():
        assert summary(read_sample(name, save(sample_text(name)), saved)) == clean, how
    assert summary(read_sample(f"{name}.gz", gzip.compress(sample_text(name).encode()), saved)) == clean
    with pytest.warns(text.EncodingGuess, match="cp1252"):
        assert summary(read_sample(name, sample_text(name).encode("cp1252"), saved)) == clean


@every_format
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"\xef\xbb\xbf \r\n", "the file is empty"),
        (gzip.compress(b"from,to\n" * 50, mtime=0)[:-9], "the gzip file is cut short"),
        (b"%PDF-1.4", "this is a PDF document, not text"),
    ],
)
def test_a_file_without_content_is_refused(name, content, cause, saved):
    with pytest.raises(lk.InputError, match=f"{name}: {cause}"):
        read_sample(name, content, saved)


def test_other_code_pages_are_guessed_aloud_or_named(saved):
    path = saved("a.csv", "from,to,km\nМосква,Тверь,180\nТверь,Новгород,360\n".encode("cp1251"))
    with pytest.warns(text.EncodingGuess, match="cp1251"):
        assert lk.read(path, "Москва", "Тверь").vertices[2] == "Новгород"
    assert lk.read(path, "Москва", "Тверь", encoding="cp1251").vertices[2] == "Новгород"
    assert "not a known encoding" in refusal(path, "a", "b", encoding="klingon")
    assert "line 2: this is not valid utf-8" in refusal(path, "a", "b", encoding="utf-8")


def test_size_and_unpacked_size_are_limited(saved, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 10_000)
    assert "is more than the limit of 0.01 MB" in refusal(saved("a.csv", "a,b,1\n" * 2000), "a", "b")
    assert "unpacks to more than the limit" in refusal(saved("a.csv.gz", gzip.compress(b"a,b,1\n" * 2000)), "a", "b")


def test_what_is_no_graph_file_is_named_as_such(saved, tmp_path):
    assert "there is no such file" in refusal(tmp_path / "absent.json")
    assert "this is a folder" in refusal(tmp_path)
    assert "one of .json, .csv" in refusal(saved("a.shp", "x"))
    assert "--rules" in refusal(saved("a.cnf", "p cnf 0 0"))
    assert "give one with --from" in refusal(saved("a.csv", "a,b,1\n"))


def test_a_failed_write_leaves_the_old_file_and_nothing_else(saved, tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = saved("out.lp", "old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(lk.InputError, match=r"out\.lp: cannot be written: No space left"):
        text.write_whole(path, "new")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.lp", "old")]


def test_writing_follows_a_link_and_keeps_the_mode(saved, tmp_path):
    path, link = saved("out.lp", "old"), tmp_path / "link.lp"
    path.chmod(0o600)
    link.symlink_to(path)
    text.write_whole(link, "new")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (True, "new", 0o600)
