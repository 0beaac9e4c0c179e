"""Small files in the formats that no installed library writes."""

import struct

import h5py
import numpy as np
from scipy.io import savemat


def write_mat5(path, variables):
    savemat(path, variables)
    return path


def write_mat7(path, variables):
    savemat(path, variables, do_compression=True)
    return path


def write_mat73(path, variables):
    """Dictionaries become structs, and arrays of objects become cells."""

    def put(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for key, member in value.items():
                put(node, key, member)
        elif isinstance(value, str):
            letters = np.frombuffer(value.encode("utf-16-le"), "<u2")[:, None]
            node, kind = group.create_dataset(name, data=letters), "char"
        elif np.asarray(value).dtype == object:
            store = group.file.require_group("#refs#")
            cells = [[put(store, str(len(store)), cell).ref] for cell in value]
            node, kind = group.create_dataset(name, data=cells, dtype=h5py.ref_dtype), "cell"
        else:
            node, kind = group.create_dataset(name, data=np.atleast_2d(value).T), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


MAT_WRITERS = (write_mat5, write_mat7, write_mat73)


def xdf_stream(identity, name, rate_hz, times_s, values, *, claimed=None, closed=True):
    """One channel: markers if `rate_hz` is 0, else EMG. A file is b"XDF:" and its streams."""

    def chunk(tag, content):
        return struct.pack("<BIHI", 4, len(content) + 6, tag, identity) + content

    def sample(time_s, value):
        data = struct.pack("<f", value) if rate_hz else bytes([1, len(value)]) + value.encode()
        return struct.pack("<Bd", 8, time_s) + data

    kind, format_ = ("EMG", "float32") if rate_hz else ("Markers", "string")
    header = (
        f"<info><name>{name}</name><type>{kind}</type><channel_count>1</channel_count>"
        f"<nominal_srate>{rate_hz}</nominal_srate><channel_format>{format_}</channel_format></info>"
    )
    samples = b"".join(map(sample, times_s, values))
    count = struct.pack("<BQ", 8, claimed or len(values))
    footer = chunk(6, b"<info><writer>test</writer></info>") if closed else b""
    return chunk(2, header.encode()) + chunk(3, count + samples) + footer
