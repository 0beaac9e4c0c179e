"""Downloading a public set into the cache."""

import logging
import time
from pathlib import Path
from urllib.parse import urlsplit

import pooch

from testbed.data.datasets.catalogue import PublicSet
from testbed.errors import DeviceError, InputError

TIMEOUT_S = 30
WAITS_S = (1, 2, 4)  # Before each further try.
PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


def fetch_file(public: PublicSet, file: str, mirror: str | None = None) -> Path:
    """Download one file, unless the cache has it with the right checksum.

    Pooch writes to a temporary name and renames only after the check, so a failure leaves
    nothing behind. `mirror` is the URL of a folder that holds the same files.
    """
    url = f"{(public.url if mirror is None else _checked(mirror)).rstrip('/')}/{file}"
    pooch.get_logger().setLevel(logging.WARNING)  # It announces every file.
    try:
        (public.folder / file).parent.mkdir(parents=True, exist_ok=True)
        _retrieve(url, public.checksums[file], public.folder / file)
    except OSError as error:
        raise DeviceError(_explain(error, url, public.folder)) from error
    except ValueError as error:
        raise DeviceError(
            f"{url}: the checksum is not the catalogue's, so the download was thrown away. "
            "Try again, or use another --mirror."
        ) from error
    return public.folder / file


def _retrieve(url: str, sha256: str, path: Path) -> None:
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT_S, chunk_size=1 << 16)
    for wait_s in (*WAITS_S, None):
        try:
            pooch.retrieve(url, f"sha256:{sha256}", path.name, path.parent, downloader=downloader)
            return
        except OSError as error:
            status = getattr(getattr(error, "response", None), "status_code", None)
            may_pass = error.errno is None and (status is None or status in PASSING_STATUSES)
            if wait_s is None or not may_pass:
                raise
            time.sleep(wait_s)


def _checked(mirror: str) -> str:
    try:
        parts = urlsplit(mirror)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return mirror
    except ValueError:
        pass  # A malformed port or address, refused below like any other.
    raise InputError(f"--mirror {mirror}: not a web address. Give a folder's http(s):// URL.")


def _explain(error: OSError, url: str, folder: Path) -> str:
    # Network faults arrive as subclasses of OSError too, but with no system error number.
    if error.errno is not None:
        return f"{folder}: {error.strerror}. Set TESTBED_CACHE to a folder that you can write to."
    if (response := getattr(error, "response", None)) is not None:
        return f"{url}: the server answered {response.status_code}. Try again, or use --mirror URL."
    return (
        f"{url}: the connection failed. Check the network and run the command again; "
        "finished files are kept."
    )
