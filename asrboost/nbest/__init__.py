"""N-best lists, their phone segments, and the fusion of scores over them."""
