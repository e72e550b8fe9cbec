"""About a photo: its time, its tilt, its horizon, and what could be named in it."""

from astronav.core.notices import Kind, phrase

# The time
GIVEN_TIME, WITH_OFFSET = (
    phrase("[[--time|the time that was typed]]"),
    phrase("photo, with [[--utc-offset|its zone as typed]]"),
)
CAMERA_CLOCK_UNCHECKED = Kind(
    "camera-clock-unchecked",
    "the camera's own clock is taken as right to ±{within}. Each 4 s is 1′ of longitude, so check it, "
    "and [[give --camera-error|set the camera's error]]",
)
CAMERA_ERROR_UNUSED = Kind(
    "camera-error-unused", "the time is not the camera's own, so [[--camera-error|its error]] is not applied"
)
