import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from testbed.config import decode_text, read_text
from testbed.config.text import detect_encoding
from testbed.errors import InputError

WIDE = ["utf-16-le", "utf-16-be"]


@given(
    lines=st.lists(st.text(st.characters(categories=["L", "N", "P", "S"]))),
    encoding=st.sampled_from(["utf-8", *WIDE, "utf-32-le", "utf-32-be"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_marked_text_survives_any_encoding_and_line_end(lines, encoding, line_end):
    assert decode_text(("\ufeff" + line_end.join(lines)).encode(encoding)) == "\n".join(lines)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", *WIDE])
@given(value=st.text("abc 12#éµü"))
@example(value="café")
def test_unmarked_text_is_recognised(encoding, value):
    assert decode_text(f"name: x{value}".encode(encoding)) == f"name: x{value}"


@given(st.binary())
def test_any_bytes_give_text_with_plain_line_ends_and_spaces(raw):
    assert not {"\r", "\u00a0"} & set(decode_text(raw + b"\r\xa0"))


def test_head_cut_inside_a_character_is_still_utf8():
    assert detect_encoding("5 µ".encode()[:-1]) == "utf-8"


def test_no_break_space_and_end_of_file_mark_are_tidied():
    assert decode_text("a:\u00a01\x1a".encode()) == "a: 1"


def test_size_limit_is_exact(tmp_path):
    path = tmp_path / "big.yaml"
    path.write_text("a" * 2000)
    assert len(read_text(path, 2000)) == 2000
    with pytest.raises(InputError, match=r"big\.yaml: .*too large"):
        read_text(path, 1999)


@pytest.mark.parametrize("name", ["absent.yaml", "."])
def test_unreadable_path_is_named(tmp_path, name):
    with pytest.raises(InputError, match="Check the path") as refusal:
        read_text(tmp_path / name, 100)
    assert str(tmp_path / name) in str(refusal.value)
