"""How unlikely a thing must be before astronav acts on it. Each is used wherever that question comes up."""

import math

SCATTER_CHANCE = 0.03  # measurements do not quite agree
DISCORD_CHANCE = 1e-3  # they disagree
CONTRADICTION_CHANCE = 1e-5  # two sources cannot both be right
CLEAR_LEAD = 6.0  # in χ²: odds of 20 to 1, enough to name a culprit
HOPELESS_NM = 300.0  # a disagreement that no ellipse should paper over
DR_SIGMA_NM = 40.0  # how far a DR is trusted, where one figure must serve
DR_ERRORS_NM = (
    (0.5, 15.0),
    (0.45, DR_SIGMA_NM),
    (0.04, 250.0),
    (0.01, 1500.0),
)  # chance and 1σ, where odds are weighed

# The same chances as χ² of two dimensions.
DISCORD_CHI_SQUARED = -2 * math.log(DISCORD_CHANCE)
CONTRADICTION_CHI_SQUARED = -2 * math.log(CONTRADICTION_CHANCE)
CONTRADICTION_SIGMAS = math.sqrt(CONTRADICTION_CHI_SQUARED)
