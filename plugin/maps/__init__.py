"""What each analysis draws. `<analysis>.py` has `layers(result)`, which lists MapLayers."""
