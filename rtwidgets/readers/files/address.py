"""A file from an http or https address, within limits of time and size."""

import os
import re
import time
from typing import TYPE_CHECKING

from rtwidgets.core.errors import InputError
from rtwidgets.readers import limits

if TYPE_CHECKING:
    import requests

# Agencies' servers often build a download when it is asked for.
SILENT_SECONDS = 20.0
# Enough for the largest file allowed at under a megabyte a second.
TOTAL_SECONDS = 300.0
_CHUNK_BYTES = 1 << 16
_HEADERS = {"Accept-Encoding": "gzip"}
_ADDRESS = re.compile(r"https?://.*", re.IGNORECASE | re.DOTALL)


def is_address(text: str) -> bool:
    return text.lower().startswith(("http://", "https://"))


def without_address(text: str) -> str:
    """Replace any address in the text with the word ADDRESS.

    No part of it is kept, since a password or a key can stand in its host, path or query.
    """
    return _ADDRESS.sub("ADDRESS", text)


def is_offline() -> bool:
    return os.environ.get("RTWIDGETS_OFFLINE", "").lower() not in ("", "0", "false", "no")


def download(address: str) -> bytes:
    import requests  # slow to import, and files do without it
    import urllib3

    if is_offline():
        raise _failed("RTWIDGETS_OFFLINE forbids downloads")
    deadline = time.monotonic() + TOTAL_SECONDS
    hooks = {"response": _skip_body_of_redirect}
    try:
        with requests.get(
            address, headers=_HEADERS, stream=True, timeout=SILENT_SECONDS, hooks=hooks
        ) as response:
            if not response.ok:
                raise _failed(f"the server answered {response.status_code}")
            declared = response.headers.get("Content-Length", "")
            limits.check_size(int(declared) if declared.isdecimal() else 0)
            # urllib3 does not notice gzip that is cut short, so it is unpacked later, as a file is.
            is_gzip = "gzip" in response.headers.get("Content-Encoding", "").lower()
            data = bytearray()
            # read1 returns what has arrived, so a trickle cannot outlast the deadline.
            while chunk := response.raw.read1(_CHUNK_BYTES, decode_content=not is_gzip):
                data += chunk
                limits.check_size(len(data))
                if time.monotonic() > deadline:
                    raise _failed(f"it took over {TOTAL_SECONDS:g} seconds")
            return bytes(data)
    except InputError:
        raise
    except (requests.Timeout, urllib3.exceptions.ReadTimeoutError):
        raise _failed(f"the server was silent for {SILENT_SECONDS:g} seconds") from None
    except ValueError:
        raise _failed("the address is not valid") from None
    except (OSError, urllib3.exceptions.HTTPError):
        raise _failed("the connection failed") from None


def _skip_body_of_redirect(response: "requests.Response", **_: object) -> None:
    """requests would read it whole, whatever its size."""
    if response.is_redirect:
        response.close()


def _failed(cause: str) -> InputError:
    # The address is not repeated, since it may hold a password or a key. Nor is the library's own
    # error chained to this one, since it quotes the address.
    return InputError(f"The address could not be read: {cause}. Save the file, and give its path.")
