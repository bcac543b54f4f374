"""The writer's side of FIX: it runs what the door has read, makes the reports, and numbers all that is sent."""
