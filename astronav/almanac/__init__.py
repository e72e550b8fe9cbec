"""The almanac's pages, the day's plan, and conversions."""
