"""How unlikely a thing must be before astronav acts on it. Each is used wherever that question comes up."""

import math

SCATTER_CHANCE = 0.03  # widen the ellipse
DISCORD_CHANCE = 1e-3  # look for a blunder
CONTRADICTION_CHANCE = 1e-5  # two sources cannot both be right
CLEAR_LEAD = 6.0  # in χ²: odds of 20 to 1, enough to name a culprit
HOPELESS_NM = 300.0  # a disagreement that no ellipse should paper over
DR_SIGMA_NM = 40.0  # how far a DR is trusted

# The same chances as χ² of two dimensions.
DISCORD_CHI_SQUARED = -2 * math.log(DISCORD_CHANCE)
CONTRADICTION_CHI_SQUARED = -2 * math.log(CONTRADICTION_CHANCE)
CONTRADICTION_SIGMAS = math.sqrt(CONTRADICTION_CHI_SQUARED)
