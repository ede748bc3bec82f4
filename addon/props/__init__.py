"""What Surefoot saves in a .blend file."""
