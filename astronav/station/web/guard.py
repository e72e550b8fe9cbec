"""Who may ask. A boat's Wi-Fi may be open to the marina, and a browser on board also visits other sites."""

import hmac
import ipaddress
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from flask import Flask, Response, abort, request

from astronav.station.photos.cache import user_secret

COOKIE_LASTS_S = 365 * 86400
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
NO_TOKEN_PAGE = """<!doctype html>
<meta name="viewport" content="width=device-width"><meta name="color-scheme" content="dark"><title>astronav</title>
<h1>This station needs its token</h1>
<p>Scan the QR code that it printed when it started. If you did, the scanner may have a browser of its own, which
shares nothing with this one: scan it with the camera app, or copy the whole address here.</p>
<form><label>Or type what follows <code>token=</code> in that address:
<input name="token" autocapitalize="none" autocomplete="off" required></label> <button>Open</button></form>
"""


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host.lower() == "localhost"


def token_for(folder: Path) -> str:
    """The same after a restart, so that phones stay connected; and not in the logbook, which may be given away."""
    return hmac.digest(user_secret(), b"token " + bytes(folder), "sha256").hex()[:24]


def _opens_the_page() -> bool:
    return (request.method, request.path) == ("GET", "/")


def _from_another_site() -> bool:
    """A link from elsewhere may open the page itself, which shows that site nothing."""
    if request.headers.get("Origin", own := request.host_url.rstrip("/")).lower() != own.lower():
        return True
    opens_the_page = _opens_the_page() and request.headers.get("Sec-Fetch-Dest") == "document"
    return request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and not opens_the_page


def _host_is_loopback() -> bool:
    with suppress(ValueError):
        return is_loopback(urlsplit(f"//{request.host}").hostname or "")
    return False


def guard(app: Flask, token: str | None) -> None:
    """With no token the station is on loopback, and any other name for it is another site's, pointed here."""
    cookie = f"astronav-{hmac.digest((token or '').encode(), b'cookie', 'sha256').hex()[:8]}"  # cookies ignore the port

    def is_token(offered: str | None) -> bool:
        return token is not None and hmac.compare_digest((offered or "").encode(), token.encode())

    @app.before_request
    def check() -> Response | None:
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        if token is None and not _host_is_loopback():
            abort(403, "this station answers only as localhost or 127.0.0.1. For a phone, start it with --host.")
        if token is not None and not any(
            map(is_token, (request.args.get("token"), request.cookies.get(cookie), bearer))
        ):
            if _opens_the_page() and request.accept_mimetypes.best == "text/html":
                return Response(NO_TOKEN_PAGE, 401)
            abort(401, "this station needs its token. Scan the QR code that it printed when it started.")
        if _from_another_site():
            abort(403, "another site's page may not use this station.")
        return None

    @app.after_request
    def finish(response: Response) -> Response:
        for name, value in HEADERS.items():
            response.headers.setdefault(name, value)
        if token is not None and is_token(request.args.get("token")):
            response.set_cookie(cookie, token, max_age=COOKIE_LASTS_S, httponly=True, samesite="Lax")
        return response
