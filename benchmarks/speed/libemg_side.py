"""LibEMG's side of the table. It runs in LibEMG's own Python, which has no testbed.

Without an argument it only imports LibEMG. Given a folder with inputs.npz, it saves features.npy
there, then answers each line "batch CALLS" or "one CALLS" with the CPU seconds of one call.
"""

import os
import sys
import time
from pathlib import Path

NETWORK_EVENTS = {"socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname"}
# It has no log-variance, so the log of its VAR is taken.
NAMES = ["WAMP", "VAR", "ACT", "MOB", "COMP", "KURT", "AR", "WL", "SKEW"]


def stay_offline(event: str, arguments: tuple[object, ...]) -> None:
    """Exits rather than raises, which a library could catch."""
    if event in NETWORK_EVENTS:
        print(f"stopped before LibEMG used the network: {event}", file=sys.stderr, flush=True)
        os._exit(1)


def main() -> None:
    sys.addaudithook(stay_offline)
    answers, sys.stdout = sys.stdout, sys.stderr  # Its imports print greetings.
    import libemg
    import numpy as np
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    if len(sys.argv) == 1:
        return
    folder = Path(sys.argv[1])
    inputs = np.load(folder / "inputs.npz")
    windows, extractor = inputs["windows"], libemg.feature_extractor.FeatureExtractor()

    def features(some: np.ndarray) -> np.ndarray:
        found = extractor.extract_features(NAMES, some)
        found["VAR"] = np.log(found["VAR"])
        return np.hstack(list(found.values()))

    table = features(windows)
    np.save(folder / "features.npy", table)
    lda = LinearDiscriminantAnalysis().fit(table, inputs["labels"])
    jobs = {
        "batch": lambda: features(windows),
        "one": lambda: lda.predict_proba(features(windows[:1])),
    }
    for line in sys.stdin:
        job, calls = line.split()
        began_s = time.process_time()
        for _ in range(int(calls)):
            jobs[job]()
        print((time.process_time() - began_s) / int(calls), file=answers, flush=True)


if __name__ == "__main__":
    main()
