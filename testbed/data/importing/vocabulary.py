"""What people usually call movements, columns and units of time."""

import re
from unicodedata import normalize

from testbed.data.importing.contents import Kind
from testbed.data.movements import DIGIT_MOVEMENTS, DIGITS
from testbed.data.recording import REST

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_SYNONYMS = {
    REST: "rest resting relax relaxed nomotion nomovement nogesture neutral idle",
    "power": "power close closed closehand handclose closedhand handclosed fist closedfist "
    "cylindrical cylinder",
    "lateral": "lateral key side lateralpinch keypinch",
    "tripod": "tripod chuck threejawchuck tripodpinch fine",
    "pinch": "pinch tippinch precisionpinch finepinch",
    "pointer": "pointer point pointing indexpoint pointindex indexpointer",
    "open": "open openhand handopen openpalm",
}
_MOVEMENTS = {word: movement for movement, words in _SYNONYMS.items() for word in words.split()}
_MOVEMENTS |= {name.replace("-", ""): name for name in DIGIT_MOVEMENTS}
_MOVEMENTS |= {
    f"{digit}{finger}{word}": f"{digit}-{action}"
    for digit in DIGITS
    for finger in ("", "finger")
    for word, action in (("flexion", "close"), ("extension", "open"))
}
_KINDS: dict[Kind, str] = {
    "time": r"t|(elapsed|unix|lsl|device|system)? ?times?( ?stamps?)?|ts|secs?|seconds|ms|millis"
    r"|micros|zeit|temps|tiempo|.* time series( s)?|(emg|imu|acc|gyro?)( .*)? time( m?s)?",
    "label": r"(re)?stimulus|((cue|class|gesture|movement) )?labels?|cues?"
    r"|(class|gesture|movement|motion|grip|grasp)(es|s| ?id| ?name)?",
    "repetition": r"(re)?repetitions?|reps?|trials?|(repetition|rep|trial) (id|no|number)",
    "subject": r"(subject|subj|participant|person|patient|user)( ?(id|no|number|name|code))?",
    "marker": r"(event |auto )?(markers?|triggers?|trig|events?)( (id|code|value|channel|\d+))?"
    r"|(digital( (in|input|line|channel))?|ttl)( \d+)?|activity",
    "other": r"(sample|(sub ?)?frame|row|packet|package|seq)( ?(index|idx|num|number|no|id|count"
    r"|counter))?|index|idx|id|n|count|counter|unnamed \d+|date|session|exercise|status|min"
    r"|(.* )?status \d+( .*)?",
    "imu": r"(.* )?(imu|acc|accel|accelerometer|acceleration|gyr|gyro|gyroscope|mag|magnetometer"
    r"|quat|quaternion|orientation|roll|pitch|yaw)[wxyz]?( .*)?|([agm]|ac|gy|mg)[xyz]|q[wxyz]"
    r"|(ac|gy|mg) [xyz]",
    "glove": r"(.* )?(cyber)?glove( .*)?",
    "emg": r"(.* )?(s|hd|raw)?emg(data|signals?)?( .*)?",
}
_QUANTITY = (
    r"(.* )?(angles?|temp|temperature|forces?|torques?|battery|pressure|position|velocity|speed"
    r"|v?batt?|vcc|decomposition|hrv?|spo 2"
    r"|load ?cell|goniometer|gonio|dynamometer|humidity|rssi|ecg|ekg|eog|ppg|gsr|heart ?rate)( .*)?"
)
_PROCESSED = {"filt", "filtered", "rms", "mav", "env", "envelope", "rect", "rectified", "smoothed"}
_MECHANICAL = r"k?n|newtons?|n[. *]?m?m|[cm]m|kgf?|lbs?|k?pa|mmhg|°[cf]|deg ?c|bpm|microsiemens"
_MOTION = r"(deg|degrees?|°|rad|radians?)(/s(ec)?)?|g|m?m/s(\^?2|²|/s)?"
_SCALELESS = r"a\.? ?u\.?|%.*|brpm|pps|hz|k?ohms?"
_UNIT_AT_END = re.compile(r"(?:\[([^][]*)]|\(([^()]*)\)|_([^_]+))$")
_RATE = r"fs|sf|sr|srate|fsample|sfreq|(sampl(e|ing) ?)?(rate|freq|frequency)"
_UNITS = {
    "s": "s|secs?|seconds",
    "ms": "ms|msec|millis|milliseconds",
    "us": "us|μs|usec|micros|microseconds",
    "ns": "ns|nanoseconds",
}


def names_condition(name: str, kind: str) -> bool:
    """Whether a column, or the word before a number in a file's name, says `day` or `position`."""
    words = {
        "day": "day|session|ses|sess",
        "position": "((arm|limb) ?)?(pos|position|posture|pose)",
    }
    return bool(
        re.fullmatch(f"({words[kind]})( ?(id|no|number))?", _folded(name).replace("_", " "))
    )


def names_channels(name: str) -> bool:
    """Whether a column of this name says which channel a row is of."""
    form = "(ch|chan|channel|electrode|sensor|muscle)( (id|no|number|name))?"
    return bool(re.fullmatch(form, _words(name)))


def signal_named(name: str) -> tuple[str, bool]:
    """`EMG1_rms` is of the signal `emg 1`, and is processed."""
    words = [word for word in _words(name).split() if word != "raw"]
    kept = [word for word in words if word not in _PROCESSED]
    return " ".join(kept), kept != words


def label_key(label: object) -> str:
    """One spelling for a label: `3` and `3.0` are alike, and so are case, width and spacing."""
    text = " ".join(_folded(str(label)).split())
    if re.fullmatch(r"[-+]?\d{1,15}([.,]\d*)?(e[-+]?\d{1,2})?", text):
        return f"{float(text.replace(',', '.')) + 0:.15g}"
    return text


def movement_of(label: object) -> str | None:
    """The testbed's name for a common one, else the label itself. None for a bare number."""
    text = label_key(label)
    if re.fullmatch(r"[-+.\de]*\d", text):
        return None
    name, at, effort = text.partition("@")
    parts = [re.sub(r"(grip|grasp)$", "", re.sub(r"[\W_]", "", part)) for part in name.split("+")]
    if all(part in _MOVEMENTS for part in parts):
        return "+".join(_MOVEMENTS[part] for part in parts) + at + effort.strip()
    return text


def is_common_movement(label: str) -> bool:
    """Whether it is a usual word for rest or a grip."""
    return movement_of(label) in _SYNONYMS


def kind_of(name: str) -> Kind:
    """What a column or a variable of this name usually holds."""
    words = _words(name)
    unit = "|".join(_UNITS.values())
    if re.fullmatch(f"({_KINDS['time']}|x)( in)? ({unit})", words):
        return "time"
    otherwise: Kind = "other" if is_other_quantity(name) else "unknown"
    return next((kind for kind, form in _KINDS.items() if re.fullmatch(form, words)), otherwise)


def is_other_unit(text: str, kind: Kind, beside_volts: bool = False) -> bool:
    """Whether a unit, alone or at the end of a name, rules out EMG; or for "imu", an IMU.

    The `g` of `tilt_g` may be no unit, so it counts only `beside_volts`, as in `flexor_uV`.
    """
    text = _folded(text).strip()
    at_end = _UNIT_AT_END.search(text)
    unit = (at_end[at_end.lastindex or 0] if at_end else text).strip()
    if beside_volts:
        return bool(re.fullmatch(f"{_MECHANICAL}|{_MOTION}|{_SCALELESS}", unit))
    if at_end and at_end[3] and unit not in ("deg", "bpm", "kg"):
        return False
    return bool(re.fullmatch(_MECHANICAL if kind == "imu" else f"{_MECHANICAL}|{_MOTION}", unit))


def is_other_quantity(name: str) -> bool:
    return bool(re.fullmatch(_QUANTITY, _words(name)))


def is_rate(name: str) -> bool:
    """`1/isi` is a rate that a reader worked out from the variable `isi`."""
    if name.startswith("1/"):
        return True
    return bool(re.fullmatch(f"(emg ?)?({_RATE})( ?emg)?( hz)?", _words(name.rpartition(".")[2])))


def time_unit_of(name: str) -> str | None:
    last = _words(name).rpartition(" ")[2]
    return next((unit for unit, form in _UNITS.items() if re.fullmatch(form, last)), None)


def _folded(text: str) -> str:
    """In lower case, and with full-width letters as ordinary ones."""
    return normalize("NFKC", text).lower()


def _words(name: str) -> str:
    """`accX_1` becomes `acc x 1`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", normalize("NFKC", name[:200])).casefold()
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced))
