"""`python -m msykit`."""

from msykit._cli.main import main

if __name__ == "__main__":
    main()
