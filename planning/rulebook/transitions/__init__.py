"""What work does to pallets, parts and tools, and when it is possible. Bookings and the simulation both go by this."""
