"""Files in and out.

`scenarios`, `results` and `schedules` are the ways in. Data travels through `parsing`, then `tables` if it
came as a grid, then `validation`, and leaves through `writing`. The other modules serve all of them.
"""
