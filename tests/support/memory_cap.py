"""A cap on a child process's memory."""
import os
import resource


def memory_cap(size):
    """Options for subprocess.run. A sanitizer reserves terabytes of addresses, so its runs have no cap."""
    if "SPLINECAST_SANITIZED" in os.environ:
        return {}
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (size, size))}
