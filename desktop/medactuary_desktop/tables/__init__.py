"""Tables on screen: sorted, filtered, copied and edited, at any size."""
