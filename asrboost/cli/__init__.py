"""One thin click module a stage. Only this folder parses flags, prints or exits."""
