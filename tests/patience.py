"""How long a test waits for something before it calls it a hang."""

# In seconds. No wait comes near it on an idle machine, so a busy one only makes a test slower.
PATIENCE = 900
