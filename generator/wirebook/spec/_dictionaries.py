"""The FIX Trading Community's files: where they are published, and the copies in the cache.

`fetch` is the only code in wirebook that uses the network for a spec.
"""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple

_COMMIT = "4bf03a956b7f48156caa73c7c6c6a045df776e3a"
_HOME = (
    f"https://raw.githubusercontent.com/FIXTradingCommunity/orchestrations/{_COMMIT}/FIX%20Standard"
)
_MAX_BYTES = 64 << 20
_TIMEOUT_SECONDS = 30


class Dictionary(NamedTuple):
    title: str
    file: str
    sha256: str

    @property
    def path(self) -> Path:
        """Where it is once it has been fetched."""
        return cache_folder() / "dictionaries" / self.sha256[:16] / self.file


_DICTIONARIES = {
    "fix42": Dictionary(
        "FIX 4.2",
        "OrchestraFIX42.xml",
        "d67579051bfe0729ff7cc6ffda9ae6519189910beb706a03875c849e5065f796",
    ),
    "fix44": Dictionary(
        "FIX 4.4",
        "OrchestraFIX44.xml",
        "b7697d67d9bd1a11ce25728a6ea23f07ab223d7905aacd6217791456d1367a6c",
    ),
    "fix44-session": Dictionary(
        "The session messages of FIX 4.4",
        "FIX44Session.xml",
        "90232af493951c0d88447725712cb620056374e87cd019f4e26b11c51889e475",
    ),
    "fixt": Dictionary(
        "FIXT 1.1, the session layer of FIX 5.0 and later",
        "FIXTSession.xml",
        "6c639185022fd6d88aa3959a59ad2ce11c77be791a6416d3b3f662ed3be170a3",
    ),
}


def cache_folder() -> Path:
    """Where fetched dictionaries and packages that were generated on the fly are kept."""
    if chosen := os.environ.get("WIREBOOK_CACHE"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_cache_path("wirebook")


def dictionaries() -> dict[str, Dictionary]:
    """The FIX dictionaries that `fetch` can download, by name."""
    return dict(_DICTIONARIES)


def fetched() -> dict[str, Path]:
    paths = {name: each.path for name, each in _DICTIONARIES.items()}
    return {name: path for name, path in paths.items() if os.path.isfile(path)}


def missing_dictionary(name: str) -> str | None:
    """Says how to fetch the dictionary of that name. None if it is here, or if there is none."""
    if name not in _DICTIONARIES or name in fetched():
        return None
    return f"{name} is a dictionary that is not here yet; get it with: wirebook fetch {name}"


def fetch(name: str, *, source: str | None = None) -> Path:
    """Puts a dictionary in the cache, unless it is there, and returns its path.

    `source` is the address or the folder of a mirror. A file with another hash is refused.
    """
    from hashlib import sha256

    from wirebook.runtime.core.outputs import atomic_output

    if name not in _DICTIONARIES:
        raise ValueError(f"there is no dictionary {name!r}; there are {', '.join(_DICTIONARIES)}")
    _, file, expected = dictionary = _DICTIONARIES[name]
    path = dictionary.path
    if path.is_file() and sha256(path.read_bytes()).hexdigest() == expected:
        return path
    address = f"{(source or _HOME).rstrip('/')}/{file}"
    content = _read(address)
    if (found := sha256(content).hexdigest()) != expected:
        raise ValueError(f"{address} is not {name}: its SHA-256 is {found}, and not {expected}")
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_output(path) as temporary:
        temporary.write_bytes(content)
    return path


def _read(address: str) -> bytes:
    from http.client import HTTPException
    from urllib.request import urlopen

    is_remote = address.startswith(("http://", "https://"))
    try:
        with urlopen(address, timeout=_TIMEOUT_SECONDS) if is_remote else open(address, "rb") as f:
            content: bytes = f.read(_MAX_BYTES)
    except (OSError, HTTPException) as error:
        cause = getattr(error, "reason", None) or getattr(error, "strerror", None) or error
        raise OSError(
            f"cannot get {address}: {cause}; --from takes a mirror, or a folder that has the file"
        ) from None
    return content
