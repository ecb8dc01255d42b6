"""Boosted acoustic models (Zhang and Rudnicky, "A Frame Level Boosting Training Scheme for Acoustic Modeling")."""
