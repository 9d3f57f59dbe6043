"""The MedActuary window. Its only public face is the `medactuary-desktop` command."""

__all__: list[str] = []
