"""N-best lists, their phone segments, and the readers of other recognisers' lists."""
