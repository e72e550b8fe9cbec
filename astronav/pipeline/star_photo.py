"""One photo to a sighting: its stars as seen through the air, and each vertical that it offers."""

from dataclasses import dataclass, replace

import numpy as np

from astronav.core.errors import NoFixError
from astronav.core.frames import best_rotation, rotation_vector_rad
from astronav.core.lens import Lens
from astronav.core.records import Calibration, Circumstances, Errors, Photo, Vertical
from astronav.navigation.combine import Sighting
from astronav.pipeline.solve import recognise
from astronav.pipeline.tilt import checked_tilt, prepared_tilt
from astronav.vertical.bias import Bias, corrected_up, sigma_rad
from astronav.vision.horizon import finder as horizon
from astronav.vision.stars.confirm import Identified, catalogue_stars
from astronav.vision.stars.match import Stars, grow, in_view
from astronav.vision.stars.planets import find_planets
from astronav.vision.stars.plate import fit_plate
from ephemeris.atmosphere import dip_rad, refract, unrefract
from ephemeris.instant import Instant
from ephemeris.places import rough_planets, star_directions, with_diurnal_aberration
from ephemeris.vectors import Array

REFRACTION_SHARE = {True: 0.02, False: 0.06}  # 1σ, with and without a measured temperature and pressure
CONTRADICTION_SIGMAS = 4.8  # one chance in 100,000, in two dimensions
LOW_RAD = np.radians(15)
TRAIL_SHARE = 0.012  # of a trail's length: its light's centre against the camera's attitude, in every star alike
UNMODELLED_SHARE = 0.2  # of the stars' scatter, which may be the lens's own and so not average out


@dataclass(frozen=True)
class Observation:
    """All that is kept of a photo. The plate's sky frame is that of date."""

    shot: Circumstances
    instant: Instant
    found: Identified
    stars: Stars  # airless, of date
    planets: dict[str, int]
    line: horizon.Horizon | None = None
    zenith: Array | None = None  # of date: the one about which the plate's stars were refracted


def _of_date(found: Identified, instant: Instant) -> tuple[Identified, Stars]:
    plate = found.plate
    rows = in_view(plate, catalogue_stars(instant.utc.year), len(found.spots) + 100, 0.02 * plate.lens.corner_px).rows
    rows = np.union1d(rows, plate.matches.star_rows)
    plate = replace(plate, sky_to_camera=plate.sky_to_camera @ instant.icrs_to_date.T)
    plate = replace(plate, matches=replace(plate.matches, directions=plate.matches.directions @ instant.icrs_to_date.T))
    return replace(found, plate=plate), Stars(rows, star_directions(instant, rows))


def through_the_air(observation: Observation, up: Array) -> Observation:
    """Fit the lens again, to the stars as the air shows them when this way is up."""
    found, shot, plate = observation.found, observation.shot, observation.found.plate
    zenith, planets = up @ plate.sky_to_camera, list(observation.planets.values())
    stars = observation.stars
    stars = Stars(stars.rows, refract(with_diurnal_aberration(stars.directions, zenith), zenith, shot.air))
    matches = replace(plate.matches, directions=stars.directions[np.searchsorted(stars.rows, plate.matches.star_rows)])
    shift = best_rotation(matches.directions, plate.matches.directions)
    start = replace(plate, sky_to_camera=plate.sky_to_camera @ shift)
    plate = fit_plate(start, matches, found.priors)
    # Refraction is uneven enough to have cost matches only low in the sky.
    if np.min(stars.directions @ zenith) < np.sin(LOW_RAD) or np.isin(matches.spots, planets).any():
        plate = grow(plate, found.spots.hiding(planets), stars, found.priors) or plate
    line = observation.line and horizon.fit_horizon(
        plate.lens_estimate, observation.line.edge, observation.line.up, _dip_rad(shot)
    )
    return replace(observation, found=replace(found, plate=plate), line=line, zenith=zenith)


def _dip_rad(shot: Circumstances) -> float:
    return dip_rad(shot.height_of_eye_m or 0.0)


def warned(observation: Observation, *warnings: str) -> Observation:
    return replace(observation, shot=replace(observation.shot, warnings=observation.shot.warnings + warnings))


def _with_horizon(observation: Observation, photo: Photo) -> Observation:
    found, shot, tilt = observation.found, observation.shot, observation.shot.tilt
    expected = (corrected_up(shot, tilt), CONTRADICTION_SIGMAS * sigma_rad(shot, tilt)) if tilt else None
    try:
        line = horizon.find_horizon(
            photo,
            found.plate.lens_estimate,
            _dip_rad(shot),
            sky_rays=found.plate.star_rays,
            trail_px=found.trail_px,
            expected=expected,
        )
        return replace(observation, line=line)
    except horizon.NoHorizonError as reason:
        if shot.tilt is None:
            raise NoFixError(
                f"{shot.name}: no sea horizon was found ({reason}), and there is no tilt to fall back on. "
                "Take the photo in twilight or moonlight, with open sea right across it."
            ) from None
        return warned(observation, f"no sea horizon was found ({reason}), so the tilt is used instead")


def observe(
    photo: Photo, shot: Circumstances, calibration: Calibration | None, lens: Lens | None, learning: bool
) -> Observation:
    """`lens` is the calibrated one, turned to suit this photo. `learning` marks a calibration run."""
    instant = Instant(shot.time)
    found = recognise(photo, shot.time.year, lens)
    planets = find_planets(found.plate, found.spots, rough_planets(instant))
    found, stars = _of_date(found, instant)
    observation = Observation(prepared_tilt(shot, found.plate, calibration), instant, found, stars, planets)
    if shot.height_of_eye_m is not None and not learning:
        observation = _with_horizon(observation, photo)
    shot = checked_tilt(observation.shot, found.plate, observation.line is not None, learning)
    return replace(observation, shot=shot)


def _attitude_errors(found: Identified) -> Errors:
    plate = found.plate
    unmodelled_rad = UNMODELLED_SHARE * plate.noise_floor_px / plate.lens.focal_px
    jackknife = plate.influence()[1][:, :3]  # it shows a fit that hangs on a few stars
    stars = np.linalg.cholesky(plate.covariance[:3, :3] + jackknife.T @ jackknife / 2 + unmodelled_rad**2 * np.eye(3))
    arms_px = np.array([plate.lens.focal_px, plate.lens.focal_px, plate.lens.corner_px / 2])
    return {"stars": stars, "trails": np.diag(TRAIL_SHARE * found.trail_px / arms_px)}


def sighting_of(observation: Observation, bias: Bias) -> Sighting:
    """Call it after `through_the_air`."""
    shot, plate, stars, zenith = (observation.shot, observation.found.plate, observation.stars, observation.zenith)
    assert zenith is not None
    seen = plate.lens.unproject(plate.matches.pixels)
    rays = unrefract(seen, plate.sky_to_camera @ zenith, shot.air)
    directions = with_diurnal_aberration(stars.directions[np.searchsorted(stars.rows, plate.matches.star_rows)], zenith)
    verticals: list[Vertical] = [shot.tilt] if shot.tilt else []
    if observation.line is not None:
        verticals.append(horizon.vertical_of(observation.line, _dip_rad(shot)))
    refraction_rad = rotation_vector_rad(best_rotation(rays, seen))[:, None] * REFRACTION_SHARE[shot.air_known]
    errors = _attitude_errors(observation.found)
    return Sighting(
        shot,
        observation.instant,
        rays,
        directions,
        plate.robust_sigma_px / plate.lens.focal_px,
        errors,
        refraction_rad,
        tuple(verticals),
        bias,
    )
