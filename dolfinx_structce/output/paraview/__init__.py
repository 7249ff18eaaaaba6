"""Fields as files that ParaView opens."""
