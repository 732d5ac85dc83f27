"""What all players share: a body with a reaction time, aiming, and noticing a wrong choice."""
