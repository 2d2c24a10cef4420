"""Text from the bytes of a file."""

from dsm_core.errors import InputError

# Among more code pages than this one, the few letters in a table of figures lead the library astray.
WINDOWS_ENCODING = "Windows-1252"
_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")


def decoded(content: bytes, what: str, encoding: str | None = None) -> tuple[str, str]:
    """The text of a file, and the name of its encoding: the one given, else Unicode or Windows-1252.

    `what` names the file in messages. Raises `InputError` if it is no text in that encoding.
    """
    import chardet

    known = (*_UNICODE, WINDOWS_ENCODING)
    encoding = (
        encoding or chardet.detect(content, include_encodings=known, max_bytes=len(content) + 1)["encoding"]
    )
    if encoding is None:
        raise InputError(f"The {what} is not text.")
    try:
        return content.decode(encoding).replace("\ufeff", "").rstrip("\x1a"), encoding
    except LookupError:
        raise InputError(
            f"'{encoding[:40]}' is no encoding; write one like utf-8, cp1250 or cp932."
        ) from None
    except UnicodeError:
        raise InputError(f"The {what} has letters that are not in {encoding}; save it as UTF-8.") from None
