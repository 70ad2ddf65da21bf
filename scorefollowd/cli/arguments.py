"""Arguments that several commands take."""

from typing import TYPE_CHECKING

from scorefollowd.errors import UserError

if TYPE_CHECKING:
    from scorefollowd.config.values import Address


def host_and_port(text: str, flag: str) -> "Address":
    from scorefollowd.config.values import parse_address

    try:
        return parse_address(text)
    except ValueError as error:
        raise UserError(f"{flag}: {error}") from None
