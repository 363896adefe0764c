"""The data that the page's scripts draw from. Times are in ticks."""
