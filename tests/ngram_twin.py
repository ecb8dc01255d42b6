"""A back-off n-gram model as plain dictionaries."""


def as_dicts(model):
    """Return, for each order, each n-gram's log10 probability and back-off weight."""
    levels = []
    for order, level in enumerate(model.levels, 1):
        ngrams = [tuple(model.words[word] for word in row) for row in model.spelt(order, slice(None))]
        levels.append(dict(zip(ngrams, zip(level.log_probs, level.backoffs, strict=True), strict=True)))
    return levels


def log_probability(levels, history, word):
    history = history[max(len(history) - len(levels) + 1, 0) :]
    if (*history, word) in levels[len(history)]:
        return levels[len(history)][(*history, word)][0]
    return levels[len(history) - 1].get(history, (0, 0))[1] + log_probability(levels, history[1:], word)
