"""The rules of ICES, after its technical guidelines and the R package cat3advice."""
