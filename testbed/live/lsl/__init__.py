"""Lab Streaming Layer: EMG in, markers and recordings out."""
