"""Who may open the page: not another site in the operator's browser, and no one off this computer without the token."""

import re
import secrets
import socket
from ipaddress import IPv4Address, IPv6Address, ip_address

from scorefollowd.errors import UserError

SHORTEST_TOKEN_CHARACTERS = 8

_HOST_HEADER = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[a-z0-9._-]+))(?::[0-9]{1,5})?")


class Guard:
    def __init__(self, host: str, token: str | None) -> None:
        self._local = _is_loopback(host)
        self._token = token
        if not self._local and len(token or "") < SHORTEST_TOKEN_CHARACTERS:
            raise UserError(
                f"the operator's page on {host} can be reached from other computers, so it needs a token of at least "
                f"{SHORTEST_TOKEN_CHARACTERS} characters. Under `monitor:` in the venue file add, for example, "
                f"`token: key-{secrets.token_hex(5)}`"
            )
        computer = socket.gethostname().lower()
        self._names = {host.lower(), computer, computer.partition(".")[0] + ".local"}

    def knows_host(self, header: str) -> bool:
        """Another site can point a name of its own at this computer, but cannot make the browser send an address."""
        found = _HOST_HEADER.fullmatch(header.lower())
        if found is None:
            return False
        name = found["ipv6"] or found["name"]
        return _is_loopback(name) or (not self._local and (name in self._names or _address(name) is not None))

    def accepts_token(self, given: str) -> bool:
        return not self._token or secrets.compare_digest(given.encode(errors="replace"), self._token.encode())


def same_origin(origin: str | None, host: str) -> bool:
    """Browsers name the origin of every WebSocket, so one without it does not come from another site."""
    return origin is None or origin.lower() == f"http://{host.lower()}"


def _is_loopback(host: str) -> bool:
    address = _address(host)
    return host.lower() == "localhost" if address is None else address.is_loopback


def _address(host: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(host)
    except ValueError:
        return None
