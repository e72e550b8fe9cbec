"""Near land: the chart, the waypoint and the lookout."""
