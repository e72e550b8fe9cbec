"""What every route needs of the request in hand: the station that it is for, and its form."""

from flask import current_app, request

from astronav.core.errors import InputError
from astronav.station.logbook.database import Fields
from astronav.station.station import Station


def current_station() -> Station:
    station: Station = current_app.extensions["station"]
    return station


def sent_form() -> Fields:
    if request.is_json:
        raise InputError("send the fields as a form, not as JSON.")
    if twice := [name for parts in (request.form, request.files) for name in parts if len(parts.getlist(name)) > 1]:
        raise InputError(f"{twice[0]}: it is given twice. Send one in each request.")
    return request.form.to_dict()
