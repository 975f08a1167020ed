"""Says in a sentence if Thalweg's libraries have no wheels for this computer, before pip tries to compile them.

Run as a program, it ends with that sentence. It must run under any Python 3.
"""

import os
import platform
import sys
import sysconfig

PYTHONS = ((3, 12), (3, 13), (3, 14))
OVERRIDE = "THALWEG_ANY_PLATFORM"


def obstacle(system: str, machine: str, python: "tuple[int, int]", libc: str = "glibc") -> str:
    """`machine` is the one that this Python was built for, which may be emulated."""
    is_arm, is_intel = machine in ("arm64", "aarch64"), machine in ("x86_64", "amd64")
    if system == "darwin" and not is_arm:
        what, remedy = (
            "an Intel Mac, or an Intel Python",
            "Use Docker, or an arm64 Python on Apple silicon",
        )
    elif system == "win32" and not is_intel:
        what, remedy = (
            "this kind of Windows Python",
            "Use the Windows bundle, or a 64-bit Intel Python",
        )
    elif system not in ("darwin", "win32", "linux") or not (is_arm or is_intel) or libc != "glibc":
        what, remedy = "this system", "Use Docker"
    elif python not in PYTHONS:
        what, remedy = f"Python {python[0]}.{python[1]}", "Use Python 3.12, 3.13 or 3.14"
    else:
        return ""
    return f"Thalweg's libraries are not ready-made for {what}. {remedy}."


def check() -> None:
    if os.environ.get(OVERRIDE):
        return
    # Under emulation, Windows names the real processor, and only the build says what wheels fit.
    machine = (
        sysconfig.get_platform().rpartition("-")[2]
        if sys.platform == "win32"
        else platform.machine()
    )
    libc = platform.libc_ver()[0] if sys.platform == "linux" else "glibc"
    if words := obstacle(sys.platform, machine.lower(), sys.version_info[:2], libc):
        sys.exit(f"{words} To compile them yourself, set {OVERRIDE}=1.")


if __name__ == "__main__":
    check()
