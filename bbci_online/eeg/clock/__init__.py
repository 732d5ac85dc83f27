"""The sample clock. Stamps tell when samples arrived; the amplifier took them at a steady pace."""
