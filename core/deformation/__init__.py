"""What has moved between epochs: congruence, kinematics and strain."""
