"""One state-space production model, made of terms that each give a value and its gradient."""
