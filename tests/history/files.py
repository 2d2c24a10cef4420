"""A simulated site's files, as a user would upload them."""

from dsm_core.prices.day import local_time


def meter_file(profile, timezone="Europe/Copenhagen"):
    start_s, _, kw = profile.intervals()
    rows = (
        f"{local_time(moment, timezone).isoformat()},{value:g}\n"
        for moment, value in zip(start_s, kw, strict=True)
    )
    return f"Start,kW\n{''.join(rows)}".encode()


def log_file(log):
    rows = (
        f"{h.start:%d.%m.%Y};{h.furnace};{h.start:%H:%M};{h.end:%H:%M};{h.kwh:g};{1000 * h.tonnes:g}\n"
        for h in log.heats
    )
    return f"Datum;Ofen;Beginn;Ende;Energie kWh;Einsatz kg\n{''.join(rows)}".encode()
