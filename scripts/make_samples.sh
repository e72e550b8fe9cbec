#!/usr/bin/env bash
# Render the photos in sample_photos/ again.
set -euo pipefail
cd "$(dirname "$0")/../sample_photos"
atlantic=(--at "36 07.4N, 41 34.1W" --size 1024x768 --barrel=-0.02 --magnitude 5.5)
astronav simulate -o night.jpg "${atlantic[@]}" --time 2026-03-14T00:10:05Z --azimuth 240 --altitude 40 --roll=-3 \
  --tilt-sigma 0.01 --time-sigma 0.5
astronav simulate -o turn.jpg "${atlantic[@]}" --time 2026-03-14T00:20:00Z --turn 4 --altitude 50 \
  --tilt-sigma 0.01 --tilt-bias 0.7 --time-sigma 0.5
astronav simulate -o horizon.jpg --at "50 01.0N, 5 46.0W" --size 1600x1200 --barrel=-0.02 --magnitude 5 \
  --time 2026-03-13T19:25:00Z --azimuth 190 --roll 2 --height-of-eye 3 --tilt-sigma 0.05 --tilt-bias 0.7 --time-sigma 0.5
astronav simulate -o twilight.jpg --at "36 07.4N, 41 34.1W" --size 1280x960 --barrel=-0.01 --twilight --turn 3 \
  --time 2026-03-13T21:26:00Z --azimuth 50 --roll 2 --tilt-sigma 0.7 --tilt-bias 0.3 --time-sigma 0.5
sun=(--at "36 07.4N, 41 34.1W" --size 1024x768 --body sun --height-of-eye 3 --tilt-sigma 0.5 --tilt-bias 0.7 --time-sigma 0.5)
astronav simulate -o sun-morning.jpg "${sun[@]}" --time 2026-01-20T10:30:00Z --roll 2
astronav simulate -o sun-evening.jpg "${sun[@]}" --time 2026-01-20T19:25:00Z --roll=-1 --glitter
