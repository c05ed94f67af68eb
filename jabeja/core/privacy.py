"""Keeping passwords and user names out of what is recorded, since stores and reports get shared."""

import getpass
import os
import re

HIDDEN = "***"
HOME, USER = "<home>", "<user>"  # What stands in a path for the home folder and the login name.

_SECRET_KEY = re.compile(
    r"(passw(or)?d|pwd|secret|token|credentials?|api_?key|(^|\.)(user(_?name)?|login))$", re.I
)


def is_secret(key: str) -> bool:
    """Tell by its name, such as `params.api_token`, whether a key holds a password or a login."""
    return bool(_SECRET_KEY.search(key))


def without_credentials(text: str) -> str:
    """Take the user and the password out of a URL, and its query, which may hold them too."""
    start, mark, rest = text.partition("://")
    if "@" in rest.partition("?")[2]:  # Then nothing tells the login from the query.
        return f"{start}{mark}{HIDDEN}"
    address = rest.partition("?")[0]
    is_file = address.startswith("/")
    return start + mark + (address if is_file else address.rpartition("@")[2])


def without_user(text: str, home: str = HOME) -> str:
    """Replace the home folder, and the login name where it is part of a folder's name."""
    if folder := _home_folder():
        text = re.sub(rf"(?<![\w.~-]){re.escape(folder)}(?![\w.-])", home, text)
    if name := _login_name():
        in_a_folder = r"(?=[^\s,=/\\]*[/\\])"
        text = re.sub(rf"(?<![^\W_])(?<!<){re.escape(name)}(?![^\W_]){in_a_folder}", USER, text)
    return text


def with_user(text: str) -> str:
    """Undo `without_user`, for whoever runs this process."""
    return text.replace(HOME, _home_folder()).replace(USER, _login_name())


def anonymous(text: str) -> str:
    """Make a text fit to be shown to others. A path in the home folder then starts with `~`."""
    return without_user(without_credentials(text), home="~")


def _home_folder() -> str:
    return os.path.expanduser("~").rstrip("/\\~")  # noqa: PTH111 - Unlike Path's, it never raises.


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):  # A container's user may have no name.
        return ""
