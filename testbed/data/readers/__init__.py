"""One reader per file format. To add a format, write its module and list it in `FORMATS`."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from zipfile import BadZipFile, ZipFile

from testbed.data.gaps import fill_gaps
from testbed.data.importing.assemble import assemble
from testbed.data.importing.contents import Contents
from testbed.data.importing.manifest import CONDITIONS, IGNORE, Manifest
from testbed.data.importing.subjects import of_subject
from testbed.data.importing.vocabulary import kind_of, movement_of
from testbed.data.readers import biopatrec, flexemg, ninapro, npz, recipe
from testbed.data.readers.arrays import matlab
from testbed.data.readers.formats import binary
from testbed.data.readers.label_file import with_label_file
from testbed.data.readers.long_format import widened
from testbed.data.recording import Recording
from testbed.errors import InputError

__all__ = [
    "FORMATS",
    "Format",
    "format_of",
    "names_subjects",
    "own_reader",
    "read_contents",
    "read_recording",
    "read_with_gaps",
]

Reader = Callable[[Path], Recording]


@dataclass(frozen=True)
class Format:
    """A kind of file.

    Attributes:
        module: the one in this package whose `read_contents` reads any such file. Its `read_names`,
            if it has one, lists the columns cheaply.
        recognise: gives a reader for a file whose layout says what everything in it means.
        is_synthetic: answers without reading the signals, and never raises.
        holds_signals: False for what a folder search passes over, such as a manifest.
        rank: a folder search takes the lowest, since other files beside those are usually exports
            of them, or lists of subjects or results.
    """

    name: str
    suffixes: tuple[str, ...]
    module: str | None = None
    recognise: Callable[[Path], Reader | None] = lambda _: None
    is_synthetic: Callable[[Path], bool] = lambda _: False
    holds_signals: bool = True
    rank: int = 2


def _known_matlab(path: Path) -> Reader | None:
    names = set(matlab.variable_names(path))
    if "recSession" in names:
        return biopatrec.read
    if ninapro.recognises(names):
        return ninapro.read
    return flexemg.read if names >= {"raw", "p"} else None


def _saved_by_testbed(path: Path) -> Reader | None:
    try:
        with ZipFile(path) as archive:
            return npz.read if "header.npy" in archive.namelist() else None
    except (BadZipFile, ValueError, NotImplementedError):
        return npz.read  # It words the refusal.


FORMATS = (
    Format("MATLAB", (".mat",), "arrays.variables", _known_matlab, rank=0),
    Format("NumPy", (".npz",), "arrays.variables", _saved_by_testbed, npz.is_synthetic, rank=0),
    Format("arrays", (".npy", ".h5", ".hdf5"), "arrays.variables"),
    Format("tables", (".csv", ".tsv", ".txt"), "tables"),
    Format("serial log", (".log",), "tables", holds_signals=False),
    Format("XDF", (".xdf",), "formats.xdf"),
    Format("EDF", (".edf", ".bdf"), "formats.edf"),
    Format("WFDB", (".hea",), "formats.physionet", rank=1),
    Format("C3D", (".c3d",), "formats.c3d", rank=3),
    Format("AcqKnowledge", (".acq",), "formats.biopac", rank=3),
    Format("Parquet", (".parquet", ".pq"), "formats.parquet", rank=3),
    Format("Excel", (".xlsx", ".xlsm", ".xls"), "formats.workbook", rank=4),
    Format("bare numbers", (".dat", ".bin", ".raw"), "formats.binary", holds_signals=False),
    Format(
        "manifest or recipe",
        (".yaml", ".yml"),
        recognise=lambda _: recipe.read,
        is_synthetic=lambda _: True,
        holds_signals=False,
    ),
)


def holds_signals(path: Path) -> bool:
    return bool((format_ := format_of(path)) and format_.holds_signals)


def holds_bare_numbers(path: Path) -> bool:
    format_ = format_of(path)
    is_bare = format_ and format_.module == "formats.binary" and path.is_file()
    return bool(is_bare and not path.with_suffix(".hea").is_file() and not binary.is_text(path))


def format_of(path: Path) -> Format | None:
    return next((format_ for format_ in FORMATS if path.suffix.lower() in format_.suffixes), None)


def own_reader(path: Path, manifest: Manifest | None = None) -> Reader | None:
    """The reader of a known layout, unless the manifest says how to read the file instead."""
    read = None if manifest and manifest.binary else _format(path).recognise(path)
    if manifest is None or read is None:
        return read
    if manifest.emg or (read is ninapro.read and manifest.label):
        return None
    if read is ninapro.read:
        numbered = {int(label): name for label, name in manifest.movements if label.isdecimal()}
        return partial(ninapro.read, rate_hz=manifest.rate_hz, movements=numbered)
    return read


def read_contents(
    path: Path, manifest: Manifest | None = None, subject: str | None = None
) -> Contents:
    """What the file holds, or one `subject`'s rows. The manifest says only how it is stored."""
    try:
        if subject is None:
            return _whole(path, manifest)
        stat = path.stat()
        whole = _last_shared(path, manifest, (stat.st_mtime_ns, stat.st_size))
        return of_subject(whole, manifest, path, subject)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from error


def names_subjects(path: Path, manifest: Manifest | None = None) -> bool:
    """Whether it has a column of subjects, without reading its samples. It never raises."""
    with suppress(InputError, OSError):
        if own_reader(path, manifest):
            return False
        if manifest and manifest.subject is not None:
            return True
        read_names = getattr(_module(path, manifest), "read_names", lambda _: ())
        return any(kind_of(name) == "subject" for name in read_names(path))
    return False


def read_recording(
    path: Path, manifest: Manifest | None = None, subject: str | None = None
) -> Recording:
    return fill_gaps(read_with_gaps(path, manifest, subject))


def read_with_gaps(
    path: Path,
    manifest: Manifest | None = None,
    subject: str | None = None,
    beside: Sequence[Path] = (),
) -> Recording:
    """With any gaps still in it, for a caller that has takes to add first.

    The files `beside` it hold further channels of the same moments.
    """
    as_cued = manifest and manifest.model_copy(update={"relabel": False})
    others = [read_with_gaps(other, as_cued, subject) for other in beside]
    try:
        read = own_reader(path, manifest)
        if read is None:
            return assemble(read_contents(path, manifest, subject), manifest, str(path), others)
        if beside:
            raise InputError(f"{path}: is a whole recording. Take {{channel}} out of `files`.")
        if subject:  # Only a recipe has a reader of its own and several people.
            return recipe.read(path, int(subject))
        return _renamed(path, read, manifest) if manifest else read(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from error


def _module(path: Path, manifest: Manifest | None) -> ModuleType:
    name = "formats.binary" if manifest and manifest.binary else _format(path).module
    if name is None:
        raise InputError(f"{path}: describes a recording, and holds none. Give a file of signals.")
    # Anything may be called .dat.
    if name == "formats.binary" and not (manifest and manifest.binary):
        has_header = path.with_suffix(".hea").is_file()
        name = "formats.physionet" if has_header else "tables" if binary.is_text(path) else name
    return import_module(f"{__name__}.{name}")


def _whole(path: Path, manifest: Manifest | None) -> Contents:
    module, given = _module(path, manifest), manifest or Manifest(files="-")
    options: dict[str, dict[str, object]] = {
        "tables": {**dict(given.text), "packed": given.is_packed},
        "variables": {"manifest": given},
        "binary": {"layout": given.binary},
        "workbook": {"manifest": given},
    }
    own = options.get(module.__name__.rpartition(".")[2], {})
    contents: Contents = module.read_contents(path, **own)
    return with_label_file(widened(contents, path), path, given.label_file)


@lru_cache(maxsize=1)  # Or else it would be read again for each person in it.
def _last_shared(path: Path, manifest: Manifest | None, version: object) -> Contents:
    return _whole(path, manifest)


def _format(path: Path) -> Format:
    format_ = format_of(path)
    if format_ is None:
        known = ", ".join(suffix for format_ in FORMATS for suffix in format_.suffixes)
        raise InputError(
            f"{path}: not a kind of recording that can be read. Give one of: {known}. For bare "
            "numbers, give a manifest with `binary`."
        )
    return format_


def _renamed(path: Path, read: Reader, manifest: Manifest) -> Recording:
    """A known layout settles all but the movements' names, and NinaPro's rate."""
    recording, used = read(path), getattr(read, "keywords", ())
    names = {movement_of(label): movement for label, movement in manifest.movements}
    takes = (replace(t, movement=names.get(t.movement, t.movement)) for t in recording.takes)
    keys: tuple[str, ...] = (
        "rate_hz",
        "imu",
        "glove",
        "grid",
        "relabel",
        "envelope",
        "repetition",
        "label",
        "time",
    )
    keys += (*CONDITIONS, "packed", "trials", "label_file")
    unused = [key for key in keys if key in manifest.model_fields_set and key not in used]
    notes = [f"{path.name} has a known layout, so `{key}` is not used" for key in unused]
    return replace(
        recording,
        takes=tuple(take for take in takes if take.movement != IGNORE),
        synthetic=recording.synthetic or manifest.synthetic,
        unit=manifest.unit or recording.unit,
        notes=(*recording.notes, *notes),
    )
