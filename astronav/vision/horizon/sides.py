"""What lies on each side of a traced edge. The sea horizon has open sky above it, and only water below."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import scipy  # which loads ndimage only when it is used

from astronav.vision.horizon.edge import EACH
from astronav.vision.horizon.seascape import light
from astronav.vision.horizon.strip import STRETCHES
from astronav.vision.horizon.trace import Trace
from ephemeris.vectors import Array

REACH_RAD = np.radians(5)  # how high a coast may stand, and how thick a spar may be
MOST_STEPS = 160
ALIKE = 0.3  # two colours are alike when they differ by less than this share of the edge's contrast
SKYLINE_CONTRAST = 0.025  # as a share of the level
SKYLINE_JUMP_SHARE = 0.35  # of a stretch's length: hills are seldom steeper, and clouds are ragged
DARKEST_SEA = 0.08  # as a share of the sky's light
GLITTER_FLANK = 8  # stretches
HAZY_SHARE = 0.15  # of the way from the sea's level to the sky's
CLIFF_SHARE = 0.55  # of the sea's level, and of the sky's elsewhere
OPEN_SKY_SHARE = 0.15  # of its level: how much a clear sky changes in a degree or two
MOST_OPEN_STRETCHES = 6
BLACKEST_SKY = 0.2  # of the sea's level
GRAIN_LEVELS = 20  # in a darker sky, a step of a few percent is only noise
TEXTURE_STEPS = 16
RIPPLED_RATIO = 1.7
MIRROR_CORRELATION, MIRROR_SLOPE = 0.65, 3.0  # of the light's logarithm. A true mirror's slope is 1
EVEN_SHARE = 0.04  # 1σ: under an even sky, the sea is as even, and a floor seldom is
ROUGHEST_SKY = 2.5  # levels (1σ), along a stretch just above the horizon
GLITTER_RATIO = 1.3  # of the share of the sky's light that the sea gives back elsewhere


def _apart(first: Array, second: Array) -> Array:
    return np.asarray(np.linalg.norm(first - second, axis=-1))


def _bar_widths(unlike: Array, clear: int) -> Array:
    """In each stretch, how many steps in from an edge the colour outside it comes sharply back; NaN if it does not.

    `unlike` is (stretch, step): how far the colour there is from the one outside.
    """
    contrast = np.maximum.accumulate(unlike, axis=1)
    back = (
        scipy.ndimage.maximum_filter1d(unlike, 5, axis=1, origin=-2) < ALIKE * contrast
    )  # and stays back for five steps
    back[:, :3] = back[:, -5:] = False
    rows, widths = np.arange(len(unlike)), np.argmax(back, axis=1)
    sharply = unlike[rows, np.maximum(widths - clear - 1, 0)] > 2 * ALIKE * contrast[rows, widths]
    return np.where(back.any(axis=1) & (sharply | (widths <= 2 * clear)), widths, np.nan)


@dataclass(frozen=True)
class _Texture:
    levels: float  # 1σ along a stretch
    streaky: bool  # drawn out sideways, as waves are from low down. Fences, walls and foliage are not


@dataclass(frozen=True)
class Sides:
    trace: Trace

    @property
    def _clear(self) -> int:
        """How many steps from the edge its blur has died away."""
        return round(2 + 2 * min(self.trace.blur, 5))

    @cached_property
    def _profiles(self) -> tuple[Array, Array]:
        """Going up from the edge, and going down."""
        reach = int(np.clip(REACH_RAD / self.trace.strip.step_rad, 40, MOST_STEPS))
        both = self.trace.strip.profiles(np.arange(-reach, reach + 1))
        return both[:, reach:], both[:, reach::-1]

    @cached_property
    def _colours(self) -> tuple[Array, Array]:
        """Just above the edge in each stretch, and just below."""
        above, below = (side[:, self._clear : self._clear + 2].mean(axis=1) for side in self._profiles)
        return above, below

    @property
    def darker_below(self) -> Array:
        above, below = self._colours
        return np.asarray(below.mean(axis=1) < above.mean(axis=1))

    @property
    def contrast(self) -> float:
        """Across the edge, in levels of one channel."""
        above, below = (side[self.trace.on_line] for side in self._colours)
        return float(np.median(_apart(above, below)) / np.sqrt(above.shape[1]))

    @property
    def is_cramped(self) -> bool:
        """Whether the picture ends too soon above the edge to show that sky is there."""
        strip = self.trace.strip
        return bool(strip.picture.holds(strip.pixels(self._clear + TEXTURE_STEPS))[self.trace.on_line].mean() < 0.5)

    @property
    def light_ratio(self) -> float:
        """The light just below the edge over that just above, beside any glitter."""
        chosen = self.trace.beside_glitter(self.trace.on_line)
        above, below = (np.median(light(side[chosen]).mean(axis=1)) for side in self._colours)
        return float(below / max(above, 1e-6))

    @property
    def is_silhouette(self) -> bool:
        """Whether it is too black below for water, which always mirrors some of the sky."""
        return self.light_ratio < DARKEST_SEA

    @property
    def is_screened(self) -> bool:
        """Whether something stands in front of an end of it, where a wisp of cloud would only peter out."""
        (above, below), on_line = self._colours, self.trace.on_line
        first, last = EACH[on_line][[0, -1]]
        ends = _apart(above[[first, last]], above[[max(first - 3, 0), min(last + 3, STRETCHES - 1)]])
        return bool(ends.max() > np.median(_apart(above, below)[on_line]) * 2 / 3)

    def sunken(self) -> Array:
        """Where the sky runs on from above the edge and shows beneath the line. Nothing lies beyond the sea."""
        (above, below), on_line = self._colours, self.trace.on_line
        contrast = _apart(above, below)
        alike = ALIKE * np.median(contrast[on_line])
        sunken = np.zeros(STRETCHES, bool)
        for order in (EACH, EACH[::-1]):
            passed: list[int] = []  # the stretches on the line since the sky was last hidden
            for before, stretch in pairwise(order):
                if on_line[before]:
                    passed = [*passed[-2:], before]
                if _apart(above[before], above[stretch]) > alike:
                    passed = []
                if passed and not on_line[stretch] and self.darker_below[passed].all():
                    # In haze the sea fades into the sky as well, but the edge grows faint before it ends.
                    sky, step = above[passed].mean(axis=0), contrast[passed].mean()
                    sunken[stretch] |= step > 2 * alike and _apart(below[stretch], sky) < ALIKE * step
        # On the flanks of a glitter path the sea passes through the sky's colour.
        glitter = on_line & ~self.darker_below & (contrast > alike)
        return np.asarray(
            sunken & ~self.trace.sunward & ~scipy.ndimage.binary_dilation(glitter, iterations=GLITTER_FLANK)
        )

    @property
    def ends_in_open_sky(self) -> bool:
        """Whether it stops short at full contrast, as a roof does, and its line runs on through plain sky.

        A horizon fades before haze hides it, and land that hides it is darker than the sky.
        """
        (above, below), on_line = self._colours, self.trace.on_line
        across = np.concatenate([side[:, : side.shape[1] // 3] for side in self._profiles], axis=1)
        level, contrast = above.mean(axis=1), _apart(above, below)
        even = _apart(across, above[:, None]).max(axis=1) < OPEN_SKY_SHARE * (level + GRAIN_LEVELS)
        sky = even & (level > (1 - OPEN_SKY_SHARE) * np.median(level[on_line]))
        shown = EACH[on_line]
        return any(
            beyond.sum() > MOST_OPEN_STRETCHES and contrast[end].max() > (1 - ALIKE) * np.median(contrast[on_line])
            for end, beyond in ((shown[:2], sky[: shown[0]]), (shown[-2:], sky[shown[-1] :]))
        )

    def is_bar(self) -> bool:
        """Whether it is one side of a rail or a spar: a second straight edge brings back what the first one hid."""
        (going_up, going_down), (above, below), on_line = self._profiles, self._colours, self.trace.on_line
        for profiles, outside in ((going_down, above), (going_up, below)):
            widths = _bar_widths(_apart(profiles[on_line], outside[on_line, None]), self._clear)
            if np.mean(np.abs(np.diff(widths)) <= 1) > 0.5:
                return True
        return False

    @cached_property
    def _skyline(self) -> tuple[Array, Array]:
        """Where a sharp, unbroken edge runs above this one with brighter sky beyond, and how bright that sky is."""
        brightness = self._profiles[0][:, self._clear - 2 :].mean(axis=2)
        # The brightness 2 and 6 steps to each side of every height.
        brightness = np.pad(brightness, ((0, 0), (6, 6)), mode="edge")
        beyond, far_beyond = brightness[:, 8:-4], brightness[:, 12:]
        beneath, far_beneath = brightness[:, 4:-8], brightness[:, :-12]
        glow = np.maximum(far_beyond - beyond, 0) + np.maximum(beneath - far_beneath, 0)  # what a haze would rise by
        # Unlike a rail, land is darker than the sky all the way down.
        step = beyond - np.maximum.accumulate(beneath, axis=1) - glow
        contrast = step / (beyond + GRAIN_LEVELS)
        contrast[:, :4] = 0  # the edge's own halo
        height, found = np.argmax(contrast, axis=1), contrast.max(axis=1) > SKYLINE_CONTRAST
        strip = self.trace.strip
        jump = SKYLINE_JUMP_SHARE * strip.length_px / strip.picture.step_px / STRETCHES
        joined = found[1:] & found[:-1] & (np.abs(np.diff(height)) <= jump)
        # Most stretches nearby must be joined to both their neighbours.
        return scipy.ndimage.median_filter(np.convolve(joined, [1, 1]), 7) == 2, far_beyond[EACH, height]

    @property
    def under_a_skyline(self) -> Array:
        return self._skyline[0]

    @property
    def shore(self) -> Array:
        """Where land stands on the water. Land beyond the horizon is hazy, and so paler than the sea."""
        land, sea = (colours.mean(axis=1) for colours in self._colours)
        under, sky = self._skyline
        cliff = (land < CLIFF_SHARE * sea) & (land < CLIFF_SHARE * np.percentile(land, 90))  # too high for a skyline
        cliff |= land < BLACKEST_SKY * sea
        return np.asarray(cliff | (under & (land < sea + HAZY_SHARE * (sky - sea))))

    @cached_property
    def glitters(self) -> bool:
        """Whether a path of light runs up to the edge under the Sun or Moon. Only water makes one."""
        on_line = self.trace.on_line
        first, last = EACH[on_line][[0, -1]]  # the path may break the edge, but beyond its ends may be only sky
        sunward, beside = self.trace.sunward & (first <= EACH) & (last >= EACH), on_line & ~self.trace.sunward
        if not (sunward.any() and beside.any()):
            return False
        above, below = (light(side[:, self._clear :][:, :TEXTURE_STEPS]).mean(axis=(1, 2)) for side in self._profiles)
        mirrored = below / (above + 1e-4)
        return bool(np.percentile(mirrored[sunward], 85) > GLITTER_RATIO * np.median(mirrored[beside]))

    def _texture(self, sign: int) -> _Texture:
        strip = self.trace.strip
        grey = strip.samples(sign * (self._clear + np.arange(TEXTURE_STEPS)))[self.trace.on_line].mean(axis=3)
        grain = grey - grey.mean(axis=1, keepdims=True)
        along, down = (np.median(np.abs(np.diff(grain, axis=axis)).mean(axis=(1, 2))) for axis in (1, 2))
        spacing_steps = strip.length_px / strip.picture.step_px / len(strip.curve)
        return _Texture(float(np.median(grey.std(axis=1))), bool(down > along / spacing_steps))

    @cached_property
    def _textures(self) -> tuple[_Texture, _Texture]:
        """Above the edge, and below."""
        return self._texture(1), self._texture(-1)

    @property
    def rippled(self) -> bool:
        """Whether it is plainly rougher below than above, as water is by day. A long exposure smooths that away."""
        above, below = (side.levels + 0.3 for side in self._textures)
        return below > RIPPLED_RATIO * above

    @property
    def rippled_above(self) -> bool:
        above = self._textures[0]
        return above.streaky and above.levels > ROUGHEST_SKY

    @cached_property
    def mirrors(self) -> bool:
        """Whether the light below rises and falls along the edge as the sky's does. A lit floor's does not."""
        chosen, heights = self.trace.beside_glitter(self.trace.on_line), slice(self._clear, self._clear + TEXTURE_STEPS)
        above, below = (np.log(light(side[chosen, heights]).mean(axis=(1, 2)) + 1e-3) for side in self._profiles)
        (of_sky, of_both), (_, of_sea) = np.cov(above, below)
        in_step = of_both > MIRROR_CORRELATION * np.sqrt(of_sky * of_sea)
        both_even = np.std(below - above) < EVEN_SHARE
        return bool(both_even or (in_step and of_sky / MIRROR_SLOPE < of_both < of_sky * MIRROR_SLOPE))

    @property
    def is_water(self) -> bool:
        """Whether what lies below shows itself to be water."""
        long_path = self.glitters and self.trace.on_line.mean() > 0.5  # a lamp on a wall can pass for a short one
        return (self.rippled and self._textures[1].streaky) or (long_path and not self.is_silhouette)
