"""Turns files into problems and back."""
