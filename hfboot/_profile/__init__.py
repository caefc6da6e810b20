"""What is learnt from an asset's past, for the procedures that judge one day at a time."""
