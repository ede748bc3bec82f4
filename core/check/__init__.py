"""Every bake measures its own result, and says what is wrong with it, where, and why."""
