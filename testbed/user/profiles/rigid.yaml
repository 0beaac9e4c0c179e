# Like `trained`, but a retry repeats the first try unchanged.
varies_retries: false
