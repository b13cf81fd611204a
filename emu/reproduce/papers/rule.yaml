# The one rule that turns a figure into a verdict. A claim is judged on its modelled figure, or on its measured one if
# it has no other.
#
# A comparison is a ratio or a difference. Its effect is its distance from 1 or from 0. It has the paper's direction if
# every seed's effect has the sign of the paper's, and their mean is at least `least_effect` of the baseline.
#
#   holds                    It has the paper's direction, and meets the figure: it reaches an `above` or `below`, or
#                            its effect is within `effect_tolerance` of an `about`, on either side.
#   holds in direction only  It has the paper's direction, and misses the figure.
#   does not hold            It lacks the paper's direction.
#   cannot be tested         The data do not exist, or a run that it needs is missing or invalid.
#
# A plain value has no direction, and nor has a bound that two equal schemes would meet, as in "close to". These hold or
# do not. A plain value meets an `about` within `value_tolerance`.
version: 1
least_effect: 0.01
effect_tolerance: 0.25
value_tolerance: 0.10
