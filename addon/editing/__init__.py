"""Reading a curve's model, and writing a changed one."""
