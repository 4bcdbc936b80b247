"""The one rule for near ties: times, in years, that agree to nine decimals (0.03 s) are the same time.

The same day reached by two routes, such as a date less an exam's date, can differ in a float's last digits.
That would split a tie, or put an event just after the exam or the horizon that it falls on. R's survival
package meets this with `aeqSurv`. Values that are compared with a limit are rounded alike.
"""

DIGITS = 9
"""For rounding a time before it is sorted or matched."""
SLIVER = 10.0**-DIGITS
"""The same tolerance, for comparing two times."""
TIED = 2.5 * SLIVER
"""The same again, for sums of rounded times, such as an age at baseline and the years from it."""
