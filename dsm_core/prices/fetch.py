"""One request to a price service, with every failure put in plain words."""

import ssl
import sys
import time
from urllib.parse import urlsplit

from dsm_core.errors import InputError
from dsm_core.tables.limits import check_bytes

UPLOAD_INSTEAD = "You can also save the prices from the service's web site and upload that file."
_LONGEST_WAIT_S = 5


class DownloadError(InputError):
    """A service gave no prices. `retry_after_s` is set where it asks for a pause."""

    def __init__(self, message: str, retry_after_s: int | None = None) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s


def fetch(service: str, url: str, query: dict[str, str], timeout_s: float) -> bytes | None:
    """The reply, or None where the service has no data. A short pause that it asks for is waited out once."""
    try:
        return _request(service, url, query, timeout_s)
    except DownloadError as error:
        if error.retry_after_s is None or error.retry_after_s > _LONGEST_WAIT_S:
            raise
        time.sleep(error.retry_after_s)
        return _request(service, url, query, timeout_s)


def _request(service: str, url: str, query: dict[str, str], timeout_s: float) -> bytes | None:
    import httpx
    import socksio

    deadline, content = time.monotonic() + timeout_s, bytearray()
    try:
        through_proxy = urlsplit(url).hostname not in ("127.0.0.1", "localhost", "::1")
        with httpx.stream(
            "GET",
            url,
            params=query,
            timeout=timeout_s,
            trust_env=through_proxy,
            verify=_trust(),
            follow_redirects=True,
        ) as reply:
            if reply.status_code == 404:
                return None
            _check_status(service, reply.status_code, reply.headers.get("Retry-After", ""))
            for chunk in reply.iter_bytes():
                content += chunk
                check_bytes(len(content), f"The reply of {service}")
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("too slow")
    except httpx.TimeoutException:
        raise DownloadError(
            f"{service} did not answer within {timeout_s:g} s. Try again later. {UPLOAD_INSTEAD}"
        ) from None
    except InputError:
        raise
    except (httpx.ProxyError, socksio.SOCKSError) as error:
        raise DownloadError(
            f"The proxy refused the way to {service} ({error}); check HTTPS_PROXY and ALL_PROXY. "
            f"{UPLOAD_INSTEAD}"
        ) from None
    except httpx.TooManyRedirects:
        raise DownloadError(f"{service} redirects in a circle. Try again later. {UPLOAD_INSTEAD}") from None
    except (httpx.InvalidURL, ValueError):  # The library's words could show a proxy's password.
        raise DownloadError(
            f"The address of {service} or of the proxy can't be used. In HTTPS_PROXY and ALL_PROXY it must "
            f"begin with http://, https:// or socks5://. {UPLOAD_INSTEAD}"
        ) from None
    except httpx.HTTPError as error:
        raise DownloadError(f"{_why_unreachable(service, error)} {UPLOAD_INSTEAD}") from None
    return bytes(content)


def _trust() -> ssl.SSLContext:
    """The system's certificates, where a company puts its proxy's, and the usual public ones."""
    import certifi

    if sys.platform in ("darwin", "win32"):  # OpenSSL does not see all of their stores
        from truststore import SSLContext
    else:
        from ssl import SSLContext  # type: ignore[assignment]
    context = SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_default_certs()
    context.load_verify_locations(certifi.where())
    return context


def _why_unreachable(service: str, error: BaseException) -> str:
    cause: BaseException | None = error
    while cause and not isinstance(cause, ssl.SSLCertVerificationError):
        cause = cause.__cause__ or cause.__context__
    if cause is None:
        return f"{service} cannot be reached, so this computer may be offline ({error})."
    return (
        f"The certificate shown for {service} is not trusted ({getattr(cause, 'verify_message', cause)}). "
        "Behind a company proxy, add its certificate to the system's, or name its file in SSL_CERT_FILE."
    )


def _check_status(service: str, status: int, retry_after: str) -> None:
    if status == 429:
        wait_s = int(retry_after[:6]) if retry_after.isdecimal() else 60
        raise DownloadError(
            f"{service} limits its requests; try again in {wait_s} s. {UPLOAD_INSTEAD}", wait_s
        )
    if status in (400, 422):
        raise DownloadError(f"{service} refused the request (HTTP {status}); check the zone and the dates.")
    if status == 410:
        raise DownloadError(f"{service} has withdrawn this address; update Foundry DSM. {UPLOAD_INSTEAD}")
    if status != 200:
        raise DownloadError(f"{service} failed with HTTP {status}. Try again later. {UPLOAD_INSTEAD}")
