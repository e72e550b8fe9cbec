"""Which way is up: a phone's gravity, a log in a swell, and the IMU's bias."""
