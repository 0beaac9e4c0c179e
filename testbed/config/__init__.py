"""Reading the files that people write: text in any common encoding, and checked YAML."""

from testbed.config.bundled import bundled_folder
from testbed.config.document import Document
from testbed.config.settings import Settings, one_of
from testbed.config.text import decode_text, read_text

__all__ = ["Document", "Settings", "bundled_folder", "decode_text", "one_of", "read_text"]
