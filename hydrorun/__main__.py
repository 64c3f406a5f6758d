"""`python -m hydrorun`."""

from hydrorun.cli.app import main

if __name__ == "__main__":
    main()
