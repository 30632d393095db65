"""What a person sees. Tables come first and the answer last, where it stays on the screen."""
