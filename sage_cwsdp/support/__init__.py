"""What every part needs: options, resources, atomic files and the door to Sage."""
