"""CURVE keys, as ZeroMQ certificates in a folder. The public keys in the simulator's folder are its allow-list."""

import os
import re
from pathlib import Path

import zmq
import zmq.auth
from zmq.utils import z85

from hil.errors import SetupError

PUBLIC, SECRET = ".key", ".key_secret"
_NODE = "node-"


def generate(folder: Path, spacecraft: str | None) -> tuple[Path, Path]:
    """Write a spacecraft's pair, or for None the simulator's. Returns the public file and the secret one."""
    public, secret = key_file(folder, spacecraft, PUBLIC), key_file(folder, spacecraft, SECRET)
    if public.exists() or secret.exists():
        raise SetupError(f"{public}: that key exists already. To replace it, delete it and {secret.name} first.")
    mask = os.umask(0o077)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        zmq.auth.create_certificates(folder, public.name.removesuffix(PUBLIC))
        public.chmod(0o644)
    except OSError as error:
        raise SetupError(f"--keys {folder}: {error.strerror}. Name a folder that you can write to.") from None
    finally:
        os.umask(mask)
    return public, secret


def public_key(folder: Path, spacecraft: str | None) -> bytes:
    return _load(key_file(folder, spacecraft, PUBLIC), spacecraft)[0]


def key_pair(folder: Path, spacecraft: str | None) -> tuple[bytes, bytes]:
    path = key_file(folder, spacecraft, SECRET)
    public, secret = _load(path, spacecraft)
    if secret is None:
        raise SetupError(f"{path}: it holds no secret key. Make a new pair with `{_remedy(path, spacecraft)}`.")
    return public, secret


def key_file(folder: Path, spacecraft: str | None, suffix: str) -> Path:
    if spacecraft is not None and not re.fullmatch(r"[^/\\\0]+", spacecraft):
        raise SetupError(f"--spacecraft {spacecraft}: that cannot name a key file. Use a name without slashes.")
    return folder / (("simulator" if spacecraft is None else _NODE + spacecraft) + suffix)


def _load(path: Path, spacecraft: str | None) -> tuple[bytes, bytes | None]:
    try:
        public, secret = zmq.auth.load_certificate(path)
        if all(len(z85.decode(key)) == 32 for key in (public, secret) if key is not None):
            return public, secret
    except OSError:
        raise SetupError(
            f"{path}: it is missing or unreadable. Copy it here, or make it with `{_remedy(path, spacecraft)}`."
        ) from None
    except Exception:  # The parser and Z85 raise four kinds between them.
        pass
    raise SetupError(f"{path}: it is not a CURVE key. Delete it and run `{_remedy(path, spacecraft)}`.")


def _remedy(path: Path, spacecraft: str | None) -> str:
    return f"volery node --keygen --keys {path.parent}" + (f" --spacecraft {spacecraft}" if spacecraft else "")
