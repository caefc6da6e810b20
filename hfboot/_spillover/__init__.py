"""Do one asset's jumps spill into another's? Corradi, Distaso and Fernandes (2012)."""
