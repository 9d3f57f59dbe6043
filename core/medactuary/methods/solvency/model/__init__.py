"""The mathematics: the fits, the benefit terms, the engines and the model check."""
