"""Find the photo or sight that disagrees with the rest; failing that, say how far the fix is in doubt."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from astronav.navigation.adjust import Adjustment, Measurement, adjust
from ephemeris.vectors import Array

DISCORD_CHANCE = 1e-3
SCATTER_CHANCE = 0.03
CLEAR_LEAD = 6.0  # in χ²: odds of 20 to 1 on the culprit


def chance(fit: Adjustment) -> float:
    """Of so large a misfit, if every error is as stated."""
    return float(chdtrc(fit.freedom, fit.chi_squared)) if fit.freedom > 0 else 1.0


def without_each(measurements: Sequence[Measurement]) -> dict[int, Adjustment]:
    """The fit with each owner left out in turn, the best first."""
    owners = dict.fromkeys(each.owner for each in measurements)
    others = {owner: [each for each in measurements if each.owner != owner] for owner in owners}
    fits = {owner: adjust(rest) for owner, rest in others.items() if rest}
    return dict(sorted(fits.items(), key=lambda pair: pair[1].chi_squared))


def suspects(measurements: Sequence[Measurement], fit: Adjustment) -> dict[int, Adjustment]:
    """Those whose absence would help most. None if all agree; several if the data cannot choose."""
    if chance(fit) > DISCORD_CHANCE:
        return {}
    if not (fits := without_each(measurements)):
        return {}
    best = next(iter(fits.values()))
    # With many faults or few measurements the misfits are unsure too, so the lead must grow with them.
    lead = CLEAR_LEAD * max(1.0, best.chi_squared / max(best.freedom, 1))
    return {owner: other for owner, other in fits.items() if other.chi_squared < best.chi_squared + lead}


def disagreement(measurements: Sequence[Measurement], fit: Adjustment) -> Array | None:
    """The covariance to add when the measurements scatter more than their stated errors allow."""
    if chance(fit) > SCATTER_CHANCE:
        return None
    own = [Measurement(each.owner, each.residual, each.design, each.errors) for each in measurements]
    extra = adjust(own).covariance * (fit.chi_squared / fit.freedom - 1)
    return np.asarray(extra + reaching([other.step_nm - fit.step_nm for other in suspects(measurements, fit).values()]))


def reaching(offsets_nm: Sequence[Array]) -> Array:
    """A covariance whose 95% ellipse holds every one of these offsets."""
    return np.asarray(sum((np.outer(offset, offset) / 4 for offset in offsets_nm), np.zeros((2, 2))))
