"""Results that vary in space: as arrays, as Functions, as a ParaView series and as pictures."""
