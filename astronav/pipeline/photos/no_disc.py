"""What to say when no body is found."""

from astronav.almanac.aims import local_place
from astronav.core.frames import azimuth_altitude_deg
from astronav.core.kinds import photos as say
from astronav.core.notices import Notice
from astronav.core.records import NO_CLOCK, Circumstances, Pointed
from ephemeris.instant import Instant
from ephemeris.phase import moon_face
from ephemeris.places import RADIUS_KM

SET_DEG = -0.83  # airless, with the upper limb on the horizon
WORTH_SEEKING_SHARE = 0.05  # of the Moon, lit


def with_article(body: str) -> str:
    return f"the {body}" if body in RADIUS_KM else body


def why_no_disc(taken: Circumstances) -> Notice:
    """For a bright sky. With a DR, it says which body is up, and where."""
    if taken.dr is None or taken.time_source == NO_CLOCK:
        return say.NO_DISC(cure=say.TAKE_IT_CLEAR(it="one of them", body="NAME"))
    instant = Instant(taken.time)
    for body in ("Sun", "Moon") if moon_face(instant).lit_share > WORTH_SEEKING_SHARE else ("Sun",):
        bearing_deg, altitude_deg = azimuth_altitude_deg(local_place(instant, body, taken.dr))
        if altitude_deg > SET_DEG:
            cure = say.TAKE_IT_CLEAR(it="it", body=body)
            where = say.IT_IS_UP(body=body, degrees=max(altitude_deg, 0), bearing=bearing_deg, cure=cure)
            return say.NO_DISC(cure=where)
    return say.NO_DISC(cure=say.NEITHER_IS_UP())


def why_not_there(pointed: Pointed) -> Notice:
    body = with_article(pointed.body)
    if pointed.pixel is None:
        return say.NOTHING_THERE(where="in the sky", body=body, cure=say.POINT_CLOSER(name=pointed.body))
    return say.NOTHING_THERE(where="near {:.0f}, {:.0f}".format(*pointed.pixel), body=body, cure=say.POINT_AGAIN())
