"""The certificate that the servers share, and the openssl command."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

from .client import HOST
from .lab import BenchError, Lab, find_program


@dataclass(frozen=True)
class Identity:
    certificate: Path
    key: Path


def identity(lab: Lab) -> Identity:
    home = lab.directory("tls")
    made = Identity(home / "server.crt", home / "server.key")
    openssl(
        *("req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"),
        *("-subj", "/CN=bench", "-addext", f"subjectAltName=IP:{HOST}"),
        *("-out", str(made.certificate), "-keyout", str(made.key)),
    )
    return made


def openssl(*arguments: str, given: bytes = b"") -> bytes:
    ran = subprocess.run(
        [find_program("openssl"), *arguments], input=given, capture_output=True, check=False
    )
    if ran.returncode != 0:
        raise BenchError(f"openssl {arguments[0]} failed: {ran.stderr.decode(errors='replace')}")
    return ran.stdout
