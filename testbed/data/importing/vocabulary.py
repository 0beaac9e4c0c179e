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
    r"|micros|zeit|temps|tiempo",
    "label": r"(re)?stimulus|((cue|class|gesture|movement) )?labels?|cues?"
    r"|(class|gesture|movement|motion|grip|grasp)(es|s| ?id| ?name)?",
    "repetition": r"(re)?repetitions?|reps?|trials?|(repetition|rep|trial) (id|no|number)",
    "subject": r"(subject|subj|participant|person|patient|user)( ?(id|no|number|name|code))?",
    "marker": r"(event )?(markers?|triggers?|trig|events?)( (id|code|value|channel|\d+))?"
    r"|(digital( (in|input|line|channel))?|ttl)( \d+)?",
    "other": r"(sample|(sub ?)?frame|row|packet)( ?(index|idx|number|no|id|count|counter))?|index"
    r"|idx|id|n|count|counter|unnamed \d+|date|session|exercise|status",
    "imu": r"(.* )?(imu|acc|accel|accelerometer|acceleration|gyr|gyro|gyroscope|mag|magnetometer"
    r"|quat|quaternion|orientation|roll|pitch|yaw)[wxyz]?( .*)?|[agm][xyz]|q[wxyz]",
    "glove": r"(.* )?(cyber)?glove( .*)?",
    "emg": r"(.* )?(s|hd|raw)?emg(data|signals?)?( .*)?",
}
_QUANTITY = (
    r"(.* )?(angles?|temp|temperature|forces?|torques?|battery|pressure|position|velocity|speed"
    r"|load ?cell|goniometer|gonio|dynamometer|humidity|rssi|ecg|ekg|eog|ppg|gsr|heart ?rate)( .*)?"
)
_MECHANICAL = r"k?n|newtons?|n[. *]?m?m|[cm]m|kgf?|lbs?|k?pa|mmhg|°[cf]|deg ?c|bpm|microsiemens"
_MOTION = r"(deg|degrees?|°|rad|radians?)(/s(ec)?)?|g|m?m/s(\^?2|²|/s)?"
_RATE = r"fs|sf|sr|srate|sfreq|(sampl(e|ing) ?)?(rate|freq|frequency)"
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
    return bool(re.fullmatch(f"({words[kind]})( ?(id|no|number))?", name.lower().replace("_", " ")))


def label_key(label: object) -> str:
    """One spelling for a label: `3` and `3.0` are alike, and so are case and spacing."""
    text = " ".join(normalize("NFC", str(label)).lower().split())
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


def kind_of(name: str) -> Kind:
    """What a column or a variable of this name usually holds."""
    words = _words(name)
    unit = "|".join(_UNITS.values())
    if re.fullmatch(f"({_KINDS['time']}|x)( in)? ({unit})", words):
        return "time"
    otherwise: Kind = "other" if is_other_quantity(name) else "unknown"
    return next((kind for kind, form in _KINDS.items() if re.fullmatch(form, words)), otherwise)


def is_other_unit(text: str, kind: Kind) -> bool:
    """Whether a unit, alone or in brackets after a name, rules out EMG; or for "imu", an IMU."""
    unit = re.split(r"[\[(]", text.strip().rstrip("])"))[-1].strip().lower()
    return bool(re.fullmatch(_MECHANICAL if kind == "imu" else f"{_MECHANICAL}|{_MOTION}", unit))


def is_other_quantity(name: str) -> bool:
    return bool(re.fullmatch(_QUANTITY, _words(name)))


def is_rate(name: str) -> bool:
    return bool(re.fullmatch(f"(emg ?)?({_RATE})( ?emg)?( hz)?", _words(name.rpartition(".")[2])))


def time_unit_of(name: str) -> str | None:
    last = _words(name).rpartition(" ")[2]
    return next((unit for unit, form in _UNITS.items() if re.fullmatch(form, last)), None)


def _words(name: str) -> str:
    """`accX_1` becomes `acc x 1`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name[:200]).casefold()
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced))
