"""Why an edge is not taken for the sea horizon."""

from enum import StrEnum


class Objection(StrEnum):
    """Code compares the members. Their values are the words that the user and the JSON get."""

    # Of an edge by itself
    SHORT = "too little of it is straight; it may be land or cloud"
    ROUGH = "it is too uneven or too faint to tell from a skyline"
    FAINT = "it is too faint to tell from the marks of compression"
    CRAMPED = "too little shows above it to tell that it is sky"
    SOFT = "it is too soft; it may be haze or a cloud bank"
    SUNKEN = "the sky shows below parts of it, so it may be a low coast, a roof or a cloud bank"
    BAR = "it is one side of a rail, a spar or a line of surf"
    SHORE = "land stands on it, so it may be a shore that is nearer than the horizon"
    CLOUD_BASE = "it is brighter below, with no ripples; it may be the base of a cloud"
    SILHOUETTE = "it is too black below for water; it may be a roof or a wall"

    # Of one edge among the others
    TWO_EDGES = "there are two straight edges; one may be a bulwark, surf or a cloud bank"
    FAINT_ABOVE = "a faint, straight line runs above it, so it may be a quay, a deck or a rail under the true horizon"
    LOWER = "it lies below the horizon"
    OVERHEAD = "it lies above the sea; it may be an awning or a cloud"

    # Of an edge against the tilt, or the user's two points
    SLANTS = "it slants across the picture; it may be a spar, a sail or a roof"
    AGAINST_TILT = "it disagrees with the tilt"
    NOT_POINTED_AT = "another edge is nearer to the two points"
