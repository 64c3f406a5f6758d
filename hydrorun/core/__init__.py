"""What every other package may use: errors, wording, arrays, progress, the device and the workers."""
